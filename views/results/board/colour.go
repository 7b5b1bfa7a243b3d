package board

import (
	"cmp"

	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/views/charts"
)

// usualSlot keeps a family's colour the same from one run to the next.
func usualSlot(method string) (slot int, ok bool) {
	learner, err := catalogue.Lookup(method)
	if err != nil {
		return 0, false
	}
	slot, ok = map[string]int{
		"Boosting": 0, "Linear": 1, "Forests": 2, "Trees": 3, "Penalised": 4, "Neighbours": 5, "Kernel": 6,
	}[learner.Family]
	return slot, ok
}

// assignColours gives each of the best models its family's colour if that is free, and otherwise
// one that is left over.
func assignColours(ranked []*model) map[string]charts.Colour {
	colours, taken := map[string]charts.Colour{}, [charts.Distinct]bool{}
	ranked = where(first(ranked, charts.Distinct), func(m *model) bool { return m.Method != baselineMethod })
	for _, m := range ranked {
		if slot, ok := usualSlot(m.Method); ok && !taken[slot] {
			colours[m.Name], taken[slot] = charts.Palette(slot), true
		}
	}
	slot := 0
	for _, m := range ranked {
		for ; colours[m.Name] == ""; slot++ {
			if !taken[slot] {
				colours[m.Name] = charts.Palette(slot)
			}
		}
	}
	return colours
}

// Colour gives the colour of the model with this name. The baseline and the stragglers are grey.
func (s *Sheet) Colour(name string) charts.Colour { return cmp.Or(s.colours[name], charts.Grey) }

func (s *Sheet) coloursOf(models []*model) []charts.Colour {
	return charts.Each(models, func(m *model) charts.Colour { return s.Colour(m.Name) })
}
