// Package codec is the engine's JSON: strict decoding of what people wrote, and compact, exact arrays for
// stored models.
package codec

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
)

// Floats is stored as base64 of little-endian IEEE 754 doubles, so it keeps every bit and may
// hold NaN or an infinity.
type Floats []float64

// Singles is [Floats] in single precision.
type Singles []float32

// Ints is stored as base64 of little-endian 32-bit integers.
type Ints []int32

// MarshalText implements [encoding.TextMarshaler].
func (f Floats) MarshalText() ([]byte, error) { return pack([]float64(f)) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *Floats) UnmarshalText(text []byte) (err error) {
	*f, err = unpack[float64](text, 8)
	return err
}

// MarshalText implements [encoding.TextMarshaler].
func (n Ints) MarshalText() ([]byte, error) { return pack([]int32(n)) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Ints) UnmarshalText(text []byte) (err error) {
	*n, err = unpack[int32](text, 4)
	return err
}

// MarshalText implements [encoding.TextMarshaler].
func (f Singles) MarshalText() ([]byte, error) { return pack([]float32(f)) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *Singles) UnmarshalText(text []byte) (err error) {
	*f, err = unpack[float32](text, 4)
	return err
}

func pack[T float64 | float32 | int32](values []T) ([]byte, error) {
	raw, err := binary.Append(nil, binary.LittleEndian, values)
	if err != nil {
		return nil, fmt.Errorf("pack array: %w", err)
	}
	return base64.StdEncoding.AppendEncode(nil, raw), nil
}

func unpack[T float64 | float32 | int32](text []byte, width int) ([]T, error) {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return nil, fmt.Errorf("unpack array: %w", err)
	}
	if len(raw)%width != 0 {
		return nil, errors.New("unpack array: it ends inside a number")
	}
	if len(raw) == 0 {
		return nil, nil
	}
	values := make([]T, len(raw)/width)
	if _, err := binary.Decode(raw, binary.LittleEndian, values); err != nil {
		return nil, fmt.Errorf("unpack array: %w", err)
	}
	return values, nil
}

// GobEncode lets a task's predictions travel as one block of bytes.
func (f Floats) GobEncode() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, []float64(f))
}

// GobDecode reads what GobEncode wrote.
func (f *Floats) GobDecode(raw []byte) error {
	*f = make(Floats, len(raw)/8)
	_, err := binary.Decode(raw, binary.LittleEndian, []float64(*f))
	return err
}
