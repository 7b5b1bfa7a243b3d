package layout

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file recognises the rows of means, standard deviations and counts that end a table.

// statistic is a kind of summary row.
type statistic struct {
	label *regexp.Regexp
	of    func(sorted []float64) float64
	// ambiguous is set where the label may be a name or a code, as Max, N and SD are.
	ambiguous bool
	// exact is set where the figure is a count or one of the values, which other rows equal by chance.
	exact bool
}

func labelled(words string) *regexp.Regexp { return regexp.MustCompile(`(?i)^(` + words + `)\.?:?$`) }

func mean(xs []float64) float64 {
	m, _ := stats.MeanSD(xs)
	return m
}

func standardDeviation(xs []float64) float64 {
	_, sd := stats.MeanSD(xs)
	return sd
}

func standardError(xs []float64) float64 { return standardDeviation(xs) / math.Sqrt(float64(len(xs))) }
func least(xs []float64) float64         { return xs[0] }
func greatest(xs []float64) float64      { return xs[len(xs)-1] }

var statistics = []statistic{
	{label: labelled(`(average|avg|mean|mittelwert|durchschnitt|moyenne|promedio)( ?[(±].*)?`), of: mean},
	{label: labelled(`median|médiane|mediana`), of: func(xs []float64) float64 { return (xs[(len(xs)-1)/2] + xs[len(xs)/2]) / 2 }},
	{label: labelled(`std?\.? ?dev(iation)?|standard deviation|standardabweichung|écart[- ]type`), of: standardDeviation},
	{label: labelled(`s\.?d|std`), of: standardDeviation, ambiguous: true},
	{label: labelled(`std?\.? ?err(or)?|standard error`), of: standardError},
	{label: labelled(`s\.?e|s\.?e\.?m`), of: standardError, ambiguous: true},
	{label: labelled(`var|variance`), of: func(xs []float64) float64 { return math.Pow(standardDeviation(xs), 2) }, ambiguous: true},
	{label: labelled(`cv ?%?|%cv`), of: func(xs []float64) float64 { return 100 * standardDeviation(xs) / mean(xs) }, ambiguous: true},
	{label: labelled(`n|count|anzahl`), of: func(xs []float64) float64 { return float64(len(xs)) }, ambiguous: true, exact: true},
	{label: labelled(`min|minimum`), of: least, ambiguous: true, exact: true},
	{label: labelled(`max|maximum`), of: greatest, ambiguous: true, exact: true},
	{label: labelled(`range`), of: func(xs []float64) float64 { return greatest(xs) - least(xs) }, ambiguous: true, exact: true},
	{label: totalLabel, of: func(xs []float64) float64 { return mean(xs) * float64(len(xs)) }, ambiguous: true},
}

func statisticNamed(label string) *statistic {
	for i := range statistics {
		if statistics[i].label.MatchString(label) {
			return &statistics[i]
		}
	}
	return nil
}

// SaysSummary recognises a label such as Mean, SD or N.
func SaysSummary(label string) bool { return statisticNamed(label) != nil }

// CountSummaries finds how many of a table's last rows summarise the rows above them. labels has the
// label of each of those that [SaysSummary]. doubtful is set if one is kept although its label can
// hardly mean anything else.
func CountSummaries(columns [][]float64, labels []string) (n int, doubtful bool) {
	if len(columns) == 0 {
		return 0, false
	}
	// The first may be a person called Max, so fewer and fewer rows are tried.
	for n = len(labels); n > 0; n-- {
		if summarise(columns, labels[len(labels)-n:]) {
			return n, doubtful
		}
		doubtful = doubtful || !statisticNamed(labels[len(labels)-n]).ambiguous
	}
	return 0, doubtful
}

// summarise reports whether the first row, and at least half of all, hold what their labels say.
func summarise(columns [][]float64, labels []string) bool {
	const fewestCases, fewestExactFigures = 3, 3
	cases := len(columns[0]) - len(labels)
	if cases < fewestCases {
		return false
	}
	figures, agree := make([]int, len(labels)), make([]int, len(labels))
	for _, column := range columns {
		sorted := stats.Sorted(column[:cases])
		for i, x := range column[cases:] {
			if len(sorted) > 0 && !math.IsNaN(x) {
				if figures[i]++; roundsTo(statisticNamed(labels[i]).of(sorted), x) {
					agree[i]++
				}
			}
		}
	}
	holds := func(i int) bool { return agree[i] > 0 && 2*agree[i] >= figures[i] }
	held := 0
	for i := range labels {
		if holds(i) {
			held++
		}
	}
	if first := statisticNamed(labels[0]); held == 1 && first.ambiguous {
		return holds(0) && len(labels) == 1 && agree[0] == figures[0] && (agree[0] >= fewestExactFigures || !first.exact && agree[0] > 1)
	}
	return holds(0) && 2*held >= len(labels)
}

// roundsTo reports whether exact is shown, to as many decimals as that has.
func roundsTo(exact, shown float64) bool {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(shown, 'f', -1, 64), ".")
	return math.Abs(exact-shown) <= 0.5*math.Pow10(-len(decimals))+1e-9*math.Abs(shown)
}
