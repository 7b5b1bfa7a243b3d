package analytics

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/strict"
)

// MaxSpecBytes bounds a spec. One that names 10,000 columns takes under a tenth of it.
const MaxSpecBytes = 4 << 20

// ParseSpec reads a spec of any kind. An unknown field is an error that suggests the nearest.
func ParseSpec(data []byte) (analysis.Spec, error) {
	if len(data) > MaxSpecBytes {
		return nil, fault.New(fault.TooLarge, "The spec is over %d MB. Check that it is the spec and not the data.", MaxSpecBytes>>20)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if err := strict.Valid(data); err != nil {
		return nil, err
	}
	kind, err := kindOf(data)
	if err != nil {
		return nil, err
	}
	spec := kind.NewSpec()
	if err := strict.Decode(data, spec); err != nil {
		return nil, err
	}
	return spec, nil
}

// ParseResult reads a stored result of any kind.
func ParseResult(data []byte) (analysis.Result, error) {
	kind, err := kindOf(data)
	if err != nil {
		return nil, err
	}
	result := kind.NewResult()
	if err := json.Unmarshal(data, result); err != nil {
		return nil, fmt.Errorf("read %s result: %w", kind.Name, err)
	}
	return result, nil
}

func kindOf(data []byte) (analysis.Kind, error) {
	var head struct {
		Kind string `json:"kind"`
	}
	if json.Unmarshal(data, &head) != nil {
		return analysis.Kind{}, fault.Invalidf(`A spec is a JSON object such as {"kind": "train", "formula": "y ~ ."}.`)
	}
	return findKind(head.Kind)
}

// QuoteName writes a column's name as a formula needs it: in backticks, unless it is a plain name.
func QuoteName(name string) string { return formula.Quote(name) }
