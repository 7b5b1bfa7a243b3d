package parquetrows

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"math"
	"time"
	_ "time/tzdata" // a machine may have no zones of its own

	"github.com/parquet-go/parquet-go"
)

// arrowHint is what Parquet's own types lack, and Arrow's writers add among the metadata.
type arrowHint struct {
	zone *time.Location // of a timestamp
	// perSecond is how many units make a second, for a duration.
	perSecond float64
}

// arrowHints gives the hints of the top columns, by name. A schema that cannot be read gives none.
func arrowHints(file *parquet.File) map[string]arrowHint {
	hints := pandasHints(file)
	encoded, _ := file.Lookup("ARROW:schema")
	message, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return hints
	}
	// The numbers of the fields and types are those of Arrow's Message.fbs and Schema.fbs.
	const timestamp, duration = 10, 18
	message = bytes.TrimPrefix(message, []byte("\xff\xff\xff\xff"))
	root := flatTable{data: message[min(len(message), 4):]} // after its length
	root.at = root.number(0, 4)
	fields := root.child(2).child(1)
	for i := range min(fields.number(fields.at, 4), len(message)/4) {
		field := fields.follow(fields.at + 4 + 4*i)
		switch kind, details := field.scalar(2, 1, 0), field.child(3); kind {
		case timestamp:
			hints[field.child(0).text()] = arrowHint{zone: zoneNamed(details.child(1).text())}
		case duration:
			const milliseconds = 1
			hints[field.child(0).text()] = arrowHint{perSecond: math.Pow(1000, float64(details.scalar(0, 2, milliseconds)&3))}
		}
	}
	return hints
}

// pandasHints finds the zones in a file that pandas wrote without Arrow.
func pandasHints(file *parquet.File) map[string]arrowHint {
	var frame struct {
		Columns []struct {
			Name     string `json:"name"`
			Metadata struct {
				Zone string `json:"timezone"`
			} `json:"metadata"`
		} `json:"columns"`
	}
	encoded, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(encoded), &frame) // what cannot be read gives no hint
	hints := make(map[string]arrowHint)
	for _, c := range frame.Columns {
		if c.Metadata.Zone != "" {
			hints[c.Name] = arrowHint{zone: zoneNamed(c.Metadata.Zone)}
		}
	}
	return hints
}

// zoneNamed knows names such as Europe/Berlin and offsets such as +01:00. It gives nil for anything else.
func zoneNamed(name string) *time.Location {
	if t, err := time.Parse("-07:00", name); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(name, offset)
	}
	if zone, err := time.LoadLocation(name); err == nil && name != "Local" {
		return zone
	}
	return nil
}

// flatTable is a place in a FlatBuffer. Whatever lies outside the buffer reads as 0.
type flatTable struct {
	data []byte
	at   int
}

func (t flatTable) number(at, size int) (n int) {
	for i := 0; i < size && at >= 0 && at+size <= len(t.data); i++ {
		n |= int(t.data[at+i]) << (8 * i)
	}
	return n
}

// field gives the place of a table's field, or -1 if it is absent.
func (t flatTable) field(i int) int {
	offsets := t.at - int(int32(t.number(t.at, 4)))
	if offset := t.number(offsets+4+2*i, 2); t.at >= 0 && offset > 0 && 4+2*i < t.number(offsets, 2) {
		return t.at + offset
	}
	return -1
}

func (t flatTable) scalar(i, size, otherwise int) int {
	if at := t.field(i); at >= 0 {
		return t.number(at, size)
	}
	return otherwise
}

func (t flatTable) follow(at int) flatTable { return flatTable{t.data, at + t.number(at, 4)} }

func (t flatTable) child(i int) flatTable { return t.follow(t.field(i)) }

func (t flatTable) text() string {
	const longest = 1000
	if end := t.at + 4 + t.number(t.at, 4); t.at >= 0 && end <= len(t.data) && end-t.at < longest {
		return string(t.data[t.at+4 : end])
	}
	return ""
}
