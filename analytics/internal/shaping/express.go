package shaping

import (
	"maps"

	"github.com/foldwise/foldwise/analytics/internal/compute"
)

// Express is [Model.Shape] for an export. A filter only adds a note, so it has no part here.
func (m *Model) Express(raw compute.Symbols) compute.Symbols {
	columns := maps.Clone(raw)
	for _, step := range m.Replay.Steps {
		before := maps.Clone(columns)
		for _, a := range step.Assign {
			columns[a.Column] = before.Express(a.As.Expr)
		}
	}
	for _, field := range m.Model.Info().Fields {
		columns[field.Name] = columns[field.Name].As(field.Type)
	}
	return columns
}
