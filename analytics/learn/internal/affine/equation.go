package affine

import (
	"math"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
)

// Equation writes an intercept and the slopes of some terms as a sum, such as "3.2 + 0.5 × age − 2 × dose".
func Equation(intercept float64, slopes []float64, terms []string) string {
	const digits = 4
	var text strings.Builder
	text.WriteString(report.Figure(intercept, digits))
	for at, slope := range slopes {
		sign := " + "
		if slope < 0 {
			sign = " − "
		}
		text.WriteString(sign + report.Figure(math.Abs(slope), digits) + " × " + terms[at])
	}
	return text.String()
}
