package table

import (
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// This file turns the numbered answers of SPSS and Stata into their labels.

func (d *document) valueLabels(column int) map[string]string {
	if variables := d.Source.Shape().Variables; column < len(variables) {
		return variables[column].ValueLabels
	}
	return nil
}

// codedLevels is what value labels made of a column.
type codedLevels struct {
	levels []string // in the order of their values; nil if the column stays numbers
	notes  []report.Note
}

var nonAnswer = regexp.MustCompile(`(?i)refus|n.t know|not know|missing|no answer|not answer|not appl|inapplicable|unknown|^(dk|na|n/a)$`)

// applyLabels replaces a column's values by their labels. Numbers stay if only some have one, as the
// ends of a scale from 0 to 10 do, unless labels were asked for.
func applyLabels(name string, cells *scan.Column, labels map[string]string, asked bool) codedLevels {
	values := slices.Collect(maps.Keys(labels))
	var labelled []string
	unlabelledNumbers := false
	for _, raw := range cells.Texts {
		switch c := cell.New(raw); {
		case c.Text == "":
		case labels[c.Text] == "":
			values, unlabelledNumbers = append(values, c.Text), unlabelledNumbers || c.Exact
		default:
			labelled = append(labelled, c.Text)
		}
	}
	if unlabelledNumbers && !asked || len(labelled) == 0 {
		return codedLevels{notes: partlyLabelled(name, labelled, labels)}
	}
	SortLevels(values)
	var coded codedLevels
	listed := make(map[string]bool, len(values))
	for _, value := range values {
		if level := cmp.Or(labels[value], value); !listed[level] {
			coded.levels, listed[level] = append(coded.levels, level), true
		}
	}
	cells.Texts = withLabels(cells, labels, &levelIndex{}).Texts
	return coded
}

func partlyLabelled(name string, values []string, labels map[string]string) []report.Note {
	if len(values) == 0 {
		return nil
	}
	SortLevels(values)
	suspect := false
	for i, value := range values {
		suspect = suspect || nonAnswer.MatchString(labels[value])
		values[i] = value + " is " + cell.Quote(labels[value])
	}
	note := report.Notef("value_labels", name, "Only some values of %s have labels, so it was read as numbers: %s.", cell.Quote(name), report.List(values, 5))
	if note.Warning = suspect; suspect {
		note.Message += " The file does not declare these as missing, so they count as quantities."
	}
	return []report.Note{note.WithRemedy("Read as labels", "columns", map[string]Override{name: {Type: Category}})}
}

// withLabels gives the cells with each value's label in its place, unless only the value is among known.
func withLabels(cells *scan.Column, labels map[string]string, known *levelIndex) *scan.Column {
	if len(labels) == 0 {
		return cells
	}
	out := &scan.Column{Texts: slices.Clone(cells.Texts), Codes: cells.Codes}
	for i, raw := range cells.Texts {
		value := cell.New(raw)
		label := cell.Cell{Text: labels[value.Text]}
		if label.Text == "" {
			continue
		}
		_, valueKnown := known.find(value)
		if _, labelKnown := known.find(label); labelKnown || !valueKnown {
			out.Texts[i] = string([]byte{cell.Literal}) + label.Text
		}
	}
	return out
}
