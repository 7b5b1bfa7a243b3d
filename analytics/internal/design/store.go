package design

import (
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

const formatVersion = 1

// maxStoredWidth bounds the columns that a loaded design may ask for.
const maxStoredWidth = 1 << 20

// stored is the saved form. Names and coding follow from it, so they are not kept.
type stored struct {
	Version   int              `json:"version"`
	Formula   string           `json:"formula"`
	Intercept bool             `json:"intercept"`
	Fields    []table.Field    `json:"fields"`
	Variables []storedVariable `json:"variables"`
	Terms     [][]int          `json:"terms"`
}

type storedVariable struct {
	Expression string      `json:"expression"`
	Levels     []string    `json:"levels,omitempty"`
	Polynomial *polynomial `json:"polynomial,omitempty"`
}

// MarshalJSON writes what [Load] reads.
func (d *Design) MarshalJSON() ([]byte, error) {
	s := stored{Version: formatVersion, Formula: d.text, Intercept: d.intercept, Fields: d.fields}
	for _, v := range d.variables {
		s.Variables = append(s.Variables, storedVariable{v.expr.String(), v.levels, v.poly})
	}
	for _, t := range d.terms {
		s.Terms = append(s.Terms, t.variables)
	}
	return json.Marshal(s)
}

// Load validates and rebuilds a saved design.
func Load(saved json.RawMessage) (*Design, error) {
	var s stored
	if json.Unmarshal(saved, &s) != nil || s.Version != formatVersion {
		return nil, learn.ErrDamaged
	}
	d := &Design{text: s.Formula, intercept: s.Intercept, fields: s.Fields, limit: maxStoredWidth}
	known := map[string]bool{}
	for _, field := range s.Fields {
		if known[field.Name] || !slices.Contains([]table.Type{table.Number, table.Category, table.Date, table.Text}, field.Type) {
			return nil, learn.ErrDamaged
		}
		known[field.Name] = true
	}
	for _, saved := range s.Variables {
		v := saved.load(known)
		if v == nil {
			return nil, learn.ErrDamaged
		}
		d.variables = append(d.variables, v)
	}
	for _, t := range s.Terms {
		if len(t) == 0 || !slices.IsSorted(t) || t[0] < 0 || t[len(t)-1] >= len(d.variables) {
			return nil, learn.ErrDamaged
		}
	}
	if d.setTerms(s.Terms); d.width(true) > maxStoredWidth {
		return nil, learn.ErrDamaged
	}
	return d, nil
}

// load gives nil for a variable that is not consistent.
func (s storedVariable) load(fields map[string]bool) *variable {
	e, err := formula.ParseVariable(s.Expression)
	if err != nil || slices.ContainsFunc(e.Columns(), func(name string) bool { return !fields[name] }) {
		return nil
	}
	degree, raw := e.Polynomial()
	orthogonal := degree > 0 && !raw
	if orthogonal != (s.Polynomial != nil) || orthogonal && !s.Polynomial.valid(degree) {
		return nil
	}
	if s.Levels != nil && (len(s.Levels) == 0 || degree > 0 || e.Calls("text")) {
		return nil
	}
	return &variable{expr: e, levels: s.Levels, poly: s.Polynomial}
}

// Width is the number of features in a [Design.Frame].
func (d *Design) Width() int { return int(d.width(true)) }

// MatrixWidth is the number of features in a [Design.Matrix].
func (d *Design) MatrixWidth() int { return int(d.width(false)) }
