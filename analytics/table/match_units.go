package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
)

// inTrainingUnit reconciles a new cell with the way that the training column was written. x is the
// cell as a plain number, or NaN. The warning continues a sentence that names the cell and its column.
func inTrainingUnit(f Field, text cell.Cell, x float64, read infer.Reader) (value float64, warning string) {
	if math.IsNaN(x) {
		return readNotation(f, text, read)
	}
	var n cell.Numeral
	if strings.ContainsFunc(text.Text, func(r rune) bool { return r > '9' || r == '%' || r == '$' }) {
		var ok bool
		if n, ok = text.Number(cell.Point); !ok {
			n, _ = text.Number(cell.Comma)
		}
	}
	switch {
	case n.Percent && f.Unit != infer.Percent:
		return withoutPercent(f, x)
	case n.Currency != "" && f.Unit != "" && cell.UnitKey(n.Currency) != cell.UnitKey(f.Unit):
		return x, "is not in " + f.Unit + ", as the training data were. It was not converted."
	case !n.Percent && f.Unit == infer.Percent && math.Abs(x) > 1 && math.Abs(x) > 2*max(-f.Min, f.Max):
		return x / 100, "was taken as " + FormatNumber(x) + "%, since the training data were percentages."
	}
	return x, ""
}

// withoutPercent reads 20% for a column that had no percent signs: as 0.2 if the column held shares,
// and as 20 if its numbers were too large for that.
func withoutPercent(f Field, share float64) (value float64, warning string) {
	const largestShare = 5
	largest := max(-f.Min, f.Max)
	if largest <= 1 {
		return share, ""
	}
	value = share
	if typical, _ := strconv.ParseFloat(f.Typical, 64); largest > largestShare && (typical == 0 || math.Abs(typical) >= 1) {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(100*share, 'g', 15, 64), 64)
	}
	return value, fmt.Sprintf("was taken as %s. The training data had no percent signs, and ran from %s to %s.", FormatNumber(value), FormatNumber(f.Min), FormatNumber(f.Max))
}

// readNotation reads a cell that is more than a number: a flag's word, a time, or a number with a unit.
func readNotation(f Field, text cell.Cell, read infer.Reader) (value float64, warning string) {
	if flag, ok := flagValue(cell.Fold(text.Text)); ok && f.Min >= 0 && f.Max <= 1 && f.Unit == "" {
		return flag, ""
	}
	timed := f.Unit == infer.Clock || f.Unit == infer.Stopwatch
	if x, ok := infer.ReadTime(text, f.Unit); ok && timed {
		return x, ""
	} else if ok && f.Unit == "" && text.IsCompound() {
		return x, "was taken as " + report.Figure(x, 4) + ", a number of hours. The training data were plain numbers."
	}
	figures, suffix, ok := text.Quantity()
	switch {
	case !ok || suffix.Multiplies():
	case cell.UnitKey(suffix.Text) == cell.UnitKey(f.Unit), suffix.IsFlag() && !suffix.IsUnit():
		return read(figures), ""
	case f.Unit == "" && suffix.IsUnit():
		return read(figures), "was read without its unit. The training data had none."
	case f.Unit != "":
		return math.NaN(), "is not a number of " + cell.Quote(f.Unit) + " as the training data were, so it was taken as a missing value."
	}
	return math.NaN(), ""
}
