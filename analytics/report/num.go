// Package report holds what every profile and result is written with: numbers that may be
// undefined, notes, and the wording of figures.
package report

import (
	"encoding/json"
	"math"
	"strconv"
)

// Num is a number that may be undefined. NaN and the infinities are null in JSON.
type Num float64

// Undefined is the Num that has no value.
func Undefined() Num { return Num(math.NaN()) }

// Defined reports whether n is finite.
func (n Num) Defined() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// String gives n at four significant digits, for people.
func (n Num) String() string { return Figure(float64(n), 4) }

// MarshalJSON writes null for an undefined number.
func (n Num) MarshalJSON() ([]byte, error) {
	if !n.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as undefined.
func (n *Num) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*n = Undefined()
		return nil
	}
	// A result is mostly numbers, and this is several times quicker than a decoder for each.
	if x, err := strconv.ParseFloat(string(data), 64); err == nil {
		*n = Num(x)
		return nil
	}
	return json.Unmarshal(data, (*float64)(n))
}

// Nums converts a slice for a result.
func Nums(xs []float64) []Num {
	out := make([]Num, len(xs))
	for i, x := range xs {
		out[i] = Num(x)
	}
	return out
}

// Floats converts a result's slice for arithmetic.
func Floats(ns []Num) []float64 {
	out := make([]float64, len(ns))
	for i, n := range ns {
		out[i] = float64(n)
	}
	return out
}

// RoundUp rounds towards +∞, so that a figure over a limit is never written as the limit.
func (n Num) RoundUp(decimals int) Num {
	scale := math.Pow10(decimals)
	return Num(math.Ceil(scale*float64(n)) / scale)
}
