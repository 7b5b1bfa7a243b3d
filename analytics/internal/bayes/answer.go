package bayes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// AnswerDraws is how many draws a prediction gives by default, where its type gives any.
const AnswerDraws = 100

// Answer is a table of predictions under construction. Rows start as missing values, and may be filled in concurrently.
type Answer struct {
	Prediction, Lower, Upper []float64
	Notes                    []string
	More                     []*table.Column
}

// NewAnswer makes an answer, with further columns of the given names.
func NewAnswer(rows int, more ...string) *Answer {
	missing := func() []float64 { return slices.Repeat([]float64{math.NaN()}, rows) }
	a := &Answer{Prediction: missing(), Lower: missing(), Upper: missing(), Notes: make([]string, rows)}
	for _, name := range more {
		a.More = append(a.More, table.NewNumbers(name, missing()))
	}
	return a
}

// DrawNames names the columns of draws.
func DrawNames(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = "draw_" + strconv.Itoa(i+1)
	}
	return names
}

// Table lays the answer out in the order of the prediction columns.
func (a *Answer) Table() *table.Table {
	note := table.NewLabels("note", a.Notes)
	note.Type = table.Text
	columns := []*table.Column{
		table.NewNumbers("prediction", a.Prediction), table.NewNumbers("lower", a.Lower), table.NewNumbers("upper", a.Upper),
	}
	return &table.Table{Columns: append(append(columns, a.More...), note)}
}

// RowNoise is a random stream of a row's own. Its position keeps equal rows apart, and a value of
// the row keeps apart those at one position in different blocks of a file. The value is
// rounded, because its last bits differ between processors.
func RowNoise(seed uint64, row int, value float64) *rand.Rand {
	return task.Rand(seed^uint64(math.Float32bits(float32(value))), row)
}

// Interval gives the mean of draws, and the limits of their central 95%.
func Interval(draws []float64) (mean, lower, upper report.Num) {
	sorted := stats.Sorted(draws)
	return report.Num(stats.Mean(draws)), report.Num(stats.Quantile(sorted, 0.025)), report.Num(stats.Quantile(sorted, 0.975))
}
