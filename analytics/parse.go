package analytics

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/corpus"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
)

const (
	// MaxSpecBytes bounds a spec. One that names 10,000 columns takes under a tenth of it.
	MaxSpecBytes = 4 << 20
	// MaxNesting is the most that --max-nesting can allow.
	MaxNesting = 1000
)

// ParseSpec reads a spec of any kind. An unknown field is an error that suggests the nearest.
func ParseSpec(data []byte) (analysis.Spec, error) { return ParseSpecWithin(data, MaxNesting) }

// ParseSpecWithin is [ParseSpec] with a limit on how deeply the JSON, and the brackets of its
// formula, may nest.
func ParseSpecWithin(data []byte, nesting int) (analysis.Spec, error) {
	if len(data) > MaxSpecBytes {
		return nil, fault.New(fault.TooLarge, "The spec is over %d MB. Check that it is the spec and not the data.", MaxSpecBytes>>20)
	}
	if codec.JSONDepth(data) > nesting {
		return nil, tooDeep("spec", nesting)
	}
	spec, err := decodeSpec(bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return nil, err
	}
	if deepestExpression(spec.Shared().Shape) > nesting {
		return nil, fault.InField("shape", tooDeep("expression of a shaping step", nesting))
	}
	value := reflect.ValueOf(spec).Elem()
	for _, field := range reflect.VisibleFields(value.Type()) {
		if field.Tag.Get("formula") != "" && formula.Depth(value.FieldByIndex(field.Index).String()) > nesting {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			return nil, fault.InField(name, tooDeep("formula", nesting))
		}
	}
	return spec, nil
}

func tooDeep(what string, limit int) error {
	return fault.New(fault.TooLarge, "The %s is nested more than %s deep, which is the limit. Remove some brackets, or raise --max-nesting.",
		what, report.Count(limit, "level"))
}

func decodeSpec(data []byte) (analysis.Spec, error) {
	if err := codec.ValidJSON(data); err != nil {
		return nil, err
	}
	kind, err := kindOf(data)
	if err != nil {
		return nil, err
	}
	spec := kind.NewSpec()
	return spec, codec.DecodeStrict(data, spec)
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

// QuoteLabel writes a label as an expression needs it.
func QuoteLabel(label string) string { return formula.QuoteLabel(label) }

// FunctionExamples gives a call of each function that an expression for one row may use.
func FunctionExamples() []string {
	var examples []string
	for _, f := range formula.Functions() {
		if f.Role == formula.RowFunction {
			examples = append(examples, f.Usage)
		}
	}
	return examples
}

// IsProse reports whether some cells read as free text, such as comments, and not as names or codes. A
// formula can use such a column's words through text().
func IsProse(cells []string) bool { return corpus.IsProse(cells) }
