package analytics

import (
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// completeRemedies makes each remedy that turns to another kind of analysis also remove the fields that
// belong to this one, so that its patch gives a spec that can run. The column types, the seed and
// whatever else describes the table stay.
func completeRemedies(spec analysis.Spec, notes []report.Note) {
	for i, note := range notes {
		if note.Remedy == nil {
			continue
		}
		var patch map[string]json.RawMessage
		if json.Unmarshal(note.Remedy.Patch, &patch) != nil || patch["kind"] == nil {
			continue
		}
		kept := *spec.Shared()
		kept.Formula, kept.Positive, kept.Weights = "", "", ""
		shared := fieldsSet(kept)
		for _, field := range fieldsSet(spec) {
			if patch[field] == nil && !slices.Contains(shared, field) {
				patch[field] = json.RawMessage("null")
			}
		}
		if text, err := json.Marshal(patch); err == nil {
			notes[i].Remedy = &report.Remedy{Label: note.Remedy.Label, Patch: text}
		}
	}
}

func fieldsSet(spec any) (names []string) {
	var fields map[string]json.RawMessage
	if text, err := json.Marshal(spec); err == nil && json.Unmarshal(text, &fields) == nil {
		for name := range fields {
			names = append(names, name)
		}
	}
	return names
}
