package learn

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Value is one parameter's value, held as compact JSON so that values compare with ==. The zero
// Value is absent.
type Value struct{ text string }

// Number makes a numeric value.
func Number(x float64) Value { return Value{strconv.FormatFloat(x, 'g', -1, 64)} }

// Integer makes a whole numeric value.
func Integer(n int) Value { return Number(float64(n)) }

// Choice makes a text value.
func Choice(name string) Value {
	text, _ := json.Marshal(name) // a string always encodes
	return Value{string(text)}
}

// Bool makes a true or false value.
func Bool(b bool) Value { return Value{strconv.FormatBool(b)} }

// Numbers makes a grid's values.
func Numbers[T int | float64](xs ...T) []Value {
	values := make([]Value, len(xs))
	for i, x := range xs {
		values[i] = Number(float64(x))
	}
	return values
}

// IsZero reports whether the value is absent.
func (v Value) IsZero() bool { return v.text == "" }

// IsNull reports whether the value is JSON's null.
func (v Value) IsNull() bool { return v.text == "null" }

// Float gives a numeric value.
func (v Value) Float() (float64, bool) {
	x, err := strconv.ParseFloat(v.text, 64)
	return x, err == nil
}

// String gives a text value without its quotes, and any other as JSON.
func (v Value) String() string {
	var s string
	if strings.HasPrefix(v.text, `"`) && json.Unmarshal([]byte(v.text), &s) == nil {
		return s
	}
	return v.text
}

// MarshalJSON implements [json.Marshaler].
func (v Value) MarshalJSON() ([]byte, error) {
	if v.IsZero() {
		return []byte("null"), nil
	}
	return []byte(v.text), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Value) UnmarshalJSON(data []byte) error {
	var compact bytes.Buffer
	if err := json.Compact(&compact, data); err != nil {
		return fmt.Errorf("read parameter: %w", err)
	}
	v.text = compact.String()
	if x, ok := v.Float(); ok {
		*v = Number(x)
	}
	return nil
}

// GobEncode lets a value travel in a task.
func (v Value) GobEncode() ([]byte, error) { return []byte(v.text), nil }

// GobDecode lets a value travel in a task.
func (v *Value) GobDecode(data []byte) error {
	v.text = string(data)
	return nil
}

// Params is the parameters of one candidate, by name. An absent one reads as zero.
type Params map[string]Value

// Grid is the values to cross, by parameter.
type Grid map[string][]Value

// Has reports whether the parameter is set.
func (p Params) Has(name string) bool { return !p[name].IsZero() }

// Float reads a number.
func (p Params) Float(name string) float64 {
	x, _ := p[name].Float()
	return x
}

// Int reads a whole number.
func (p Params) Int(name string) int { return int(p.Float(name)) }

// Choice reads a text value.
func (p Params) Choice(name string) string { return p[name].String() }

// Bool reads a true or false value.
func (p Params) Bool(name string) bool { return p[name] == Bool(true) }

// With copies the parameters and sets one.
func (p Params) With(name string, v Value) Params {
	out := make(Params, len(p)+1)
	maps.Copy(out, p)
	out[name] = v
	return out
}

// String writes "alpha = 0.5, lambda = 0.01" for people: sorted by name, at four digits.
func (p Params) String() string {
	parts := make([]string, 0, len(p))
	for _, name := range slices.Sorted(maps.Keys(p)) {
		text := p[name].String()
		if x, ok := p[name].Float(); ok && x != float64(int64(x)) {
			text = strconv.FormatFloat(x, 'g', 4, 64)
		}
		parts = append(parts, name+" = "+text)
	}
	return strings.Join(parts, ", ")
}

// Nested is the value of a [LearnerParam]: another method and its parameters.
type Nested struct {
	Method string `json:"method"`
	Params Params `json:"params,omitempty"`
}

// Nested reads {"method": …, "params": …} or a bare method name. It reports false for null or
// any other value.
func (v Value) Nested() (Nested, bool) {
	if strings.HasPrefix(v.text, `"`) {
		return Nested{Method: v.String()}, true
	}
	var nested Nested
	decoder := json.NewDecoder(strings.NewReader(v.text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&nested)
	return nested, err == nil && nested.Method != ""
}
