package bayes

import (
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/table"
)

// Name writes a parameter's name, such as beta[north,age].
func Name(symbol string, indices ...string) string {
	return symbol + "[" + strings.Join(indices, ",") + "]"
}

// LabelIndex gives the place of each label in a list.
type LabelIndex map[string]int

// NewLabelIndex indexes distinct labels.
func NewLabelIndex(labels []string) LabelIndex {
	index := make(LabelIndex, len(labels))
	for j, label := range labels {
		index[label] = j
	}
	return index
}

// Find looks for a label as it is, or as the same number written otherwise.
func (index LabelIndex) Find(label string) (j int, known bool) {
	if j, known = index[label]; !known {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			j, known = index[table.FormatNumber(x)]
		}
	}
	return j, known
}
