package parquetrows

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

const (
	secondsPerDay = 24 * 60 * 60
	stampLayout   = "2006-01-02T15:04:05.999"
)

// writer appends a value that is not null as a cell.
type writer func(out []byte, v parquet.Value) []byte

func writerFor(t parquet.Type, stored format.SchemaElement, hint arrowHint) writer {
	logical := t.LogicalType()
	switch _, half := stored.LogicalType.Value.(*format.Float16Type); {
	case half:
		return appendHalf
	case stored.ConvertedType.Valid && stored.ConvertedType.V == deprecated.Interval:
		return appendInterval
	case hint.perSecond > 0:
		return func(out []byte, v parquet.Value) []byte {
			return cell.AppendClock(out, float64(whole(v))/hint.perSecond)
		}
	case t.Kind() == parquet.Int96:
		return func(out []byte, v parquet.Value) []byte { return appendInt96(out, v, cmp.Or(hint.zone, time.UTC)) }
	case logical == nil:
		return appendPhysical
	}
	switch l := logical.Value.(type) {
	case *format.DateType:
		return func(out []byte, v parquet.Value) []byte {
			return time.Unix(whole(v)*secondsPerDay, 0).UTC().AppendFormat(out, time.DateOnly)
		}
	case *format.TimestampType:
		return timeWriter(l.Unit, stampLayout, cmp.Or(hint.zone, time.UTC))
	case *format.TimeType:
		return timeWriter(l.Unit, "15:04:05.999", time.UTC)
	case *format.DecimalType:
		return func(out []byte, v parquet.Value) []byte { return appendDecimal(out, v, l.Scale) }
	case *format.UUIDType:
		return func(out []byte, v parquet.Value) []byte { return hex.AppendEncode(out, v.ByteArray()) }
	case *format.IntType:
		if !l.IsSigned {
			return func(out []byte, v parquet.Value) []byte {
				return strconv.AppendUint(out, uint64(whole(v))&(1<<l.BitWidth-1), 10)
			}
		}
	}
	return appendPhysical
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// timeWriter writes what the clocks of a zone showed, so that its midnight stays on its own day.
func timeWriter(unit format.TimeUnit, layout string, zone *time.Location) writer {
	perSecond := int64(1e9)
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		perSecond = 1e3
	case *format.MicroSeconds:
		perSecond = 1e6
	}
	return func(out []byte, v parquet.Value) []byte {
		return time.Unix(whole(v)/perSecond, whole(v)%perSecond*(1e9/perSecond)).In(zone).AppendFormat(out, layout)
	}
}

// appendDecimal writes a whole number, perhaps in big-endian two's complement, over 10^scale.
func appendDecimal(out []byte, v parquet.Value, scale int32) []byte {
	n := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		n.SetInt64(whole(v))
	} else if raw := v.ByteArray(); len(raw) > 0 && len(raw) <= 64 {
		if n.SetBytes(raw); raw[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	if out = n.Append(append(out, cell.Exact), 10); scale == 0 {
		return out
	}
	return strconv.AppendInt(append(out, 'e'), -int64(scale), 10)
}

// appendHalf reads IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
func appendHalf(out []byte, v parquet.Value) []byte {
	h := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(h>>10&31), float64(h&1023)
	if exponent == 31 {
		return out
	}
	if exponent > 0 {
		fraction += 1024
	}
	return appendFloat(out, math.Ldexp(fraction, max(exponent, 1)-25)*(1-2*float64(h>>15)), 64)
}

func appendFloat(out []byte, x float64, bits int) []byte {
	if math.IsNaN(x) {
		return out
	}
	return strconv.AppendFloat(append(out, cell.Exact), x, 'g', -1, bits)
}

func appendPhysical(out []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(out, v.Boolean())
	case parquet.Int32, parquet.Int64:
		return strconv.AppendInt(out, whole(v), 10)
	case parquet.Float:
		return appendFloat(out, float64(v.Float()), 32)
	case parquet.Double:
		return appendFloat(out, v.Double(), 64)
	}
	raw := v.ByteArray()
	if !utf8.Valid(raw) {
		return hex.AppendEncode(out, raw)
	}
	return append(append(out, cell.Literal), raw...) // the format has nulls, so NA is a label
}

// appendInt96 reads Spark's timestamp: nanoseconds of the day, then the Julian day.
func appendInt96(out []byte, v parquet.Value, zone *time.Location) []byte {
	const julianDayOf1970 = 2_440_588
	stamp := v.Int96()
	nanos := int64(stamp[1])<<32 | int64(stamp[0])
	return time.Unix((int64(stamp[2])-julianDayOf1970)*secondsPerDay, nanos).In(zone).AppendFormat(out, stampLayout)
}

// appendInterval reads months, days and milliseconds as one length of time. A month is a twelfth of 365.25 days.
func appendInterval(out []byte, v parquet.Value) []byte {
	part := func(i int) float64 { return float64(binary.LittleEndian.Uint32(v.ByteArray()[4*i:])) }
	return cell.AppendClock(out, (part(0)*365.25/12+part(1))*secondsPerDay+part(2)/1000)
}
