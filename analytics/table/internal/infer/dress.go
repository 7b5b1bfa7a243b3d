package infer

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// dress records the percent and currency signs that a column's numbers came with.
type dress struct {
	percent, bare bool // whether any number has a percent sign, and any but zero lacks one
	currencies    []string
}

func (d *dress) add(n cell.Numeral) {
	d.percent, d.bare = d.percent || n.Percent, d.bare || (!n.Percent && n.Value != 0)
	if n.Currency != "" && !slices.Contains(d.currencies, n.Currency) {
		d.currencies = append(d.currencies, n.Currency)
	}
}

// includes reports whether adding n would change nothing.
func (d *dress) includes(n cell.Numeral) bool {
	if n.Percent {
		return d.percent
	}
	return (d.bare || n.Value == 0) && (n.Currency == "" || slices.Contains(d.currencies, n.Currency))
}

// unit is the one sign that the numbers have, or "".
func (d *dress) unit() string {
	switch {
	case d.percent && !d.bare:
		return Percent
	case d.oneCurrency():
		return d.currencies[0]
	}
	return ""
}

func (d *dress) oneCurrency() bool {
	return len(d.currencies) > 0 && !slices.ContainsFunc(d.currencies, func(c string) bool { return cell.UnitKey(c) != cell.UnitKey(d.currencies[0]) })
}

func (d *dress) notes(name string) []report.Note {
	var note report.Note
	switch quoted := cell.Quote(name); {
	case d.percent && d.bare:
		note = report.Notef("mixed_units", name, "Only some cells of %s have a percent sign. 12%% was read as 0.12 and 12 as 12: check that this is what they mean.", quoted).Warn()
	case d.percent:
		note = report.Notef("percentages", name, "The percentages of %s were read as shares: 12%% is 0.12.", quoted)
	case len(d.currencies) > 1 && !d.oneCurrency():
		note = report.Notef("mixed_units", name, "The amounts of %s are in %s, and were not converted to one currency.", quoted, report.List(d.currencies, mostQuoted)).Warn()
	default:
		return nil
	}
	return []report.Note{note}
}
