package corpus

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// Model scores documents by their terms. It is a stored format.
type Model struct {
	Terms []string     `json:"terms"`
	IDF   codec.Floats `json:"idf"`
	// Weights has, for each score, a weight for each term and then the intercept.
	Weights []codec.Floats `json:"weights"`

	rows []int // the training rows that had each term; a loaded model has none
}

// Valid reports whether a loaded model is consistent.
func (m *Model) Valid() bool {
	whole := func(values []float64, n int) bool {
		return len(values) == n && !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	}
	return whole(m.IDF, len(m.Terms)) && len(m.Weights) > 0 &&
		!slices.ContainsFunc(m.Weights, func(w codec.Floats) bool { return !whole(w, len(m.Terms)+1) })
}

// entry is a term's place in the vocabulary, and its value in one document.
type entry struct {
	term  int32
	value float32
}

// dampened is 1 + log(count).
var dampened = func() (table [256]float64) {
	for count := 1; count < len(table); count++ {
		table[count] = 1 + math.Log(float64(count))
	}
	return table
}()

// vector appends a document's tf-idf values, (1 + log count)·idf scaled to length 1 (Salton and Buckley 1988).
// place gives each of the index's terms its place in the vocabulary plus one, or 0.
func (x *index) vector(to []entry, document int, place []int32, idf []float64) []entry {
	from, squares := len(to), 0.0
	for at := x.start[document]; at < x.start[document+1]; at++ {
		if term := place[x.terms[at]] - 1; term >= 0 {
			value := dampened[x.counts[at]] * idf[term]
			to = append(to, entry{term, float32(value)})
			squares += value * value
		}
	}
	if squares > 0 {
		scale := float32(1 / math.Sqrt(squares))
		for at := from; at < len(to); at++ {
			to[at].value *= scale
		}
	}
	return to
}

func dot(row []entry, weights []float64) float64 {
	sum := 0.0
	for _, e := range row {
		sum += float64(e.value) * weights[e.term]
	}
	return sum
}

// Scores gives each score of each row. documents has the rows' indices in the corpus, or NaN for no text.
func (m *Model) Scores(ctx context.Context, c *Corpus, documents []float64) ([][]float64, error) {
	x, err := c.split(ctx)
	if err != nil {
		return nil, err
	}
	place := make([]int32, len(x.parts))
	for k, name := range m.Terms {
		if term, known := x.find(name); known {
			place[term] = int32(k + 1)
		}
	}
	scores := make([][]float64, len(m.Weights))
	for k := range scores {
		scores[k] = make([]float64, len(documents))
	}
	var row []entry
	for i, document := range documents {
		row = x.vector(row[:0], x.document(document), place, m.IDF)
		for k, weights := range m.Weights {
			scores[k][i] = weights[len(m.Terms)] + dot(row, weights)
		}
	}
	return scores, ctx.Err()
}

// Word is a term with its weight in one score.
type Word struct {
	Term   string
	Weight float64
	Rows   int
}

// Telling gives up to so many of the terms that most raise a score, and of those that most lower it, from
// the highest weight to the lowest. It passes over terms that few rows have, which say more of those rows than
// of the outcome, and those with under a tenth of the largest weight.
func (m *Model) Telling(score, most int) []Word {
	const leastRows = 5
	var all []Word
	for k, rows := range m.rows {
		if rows >= leastRows {
			all = append(all, Word{m.Terms[k], m.Weights[score][k], rows})
		}
	}
	slices.SortFunc(all, func(a, b Word) int { return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Term, b.Term)) })
	var telling []Word
	for k, word := range all {
		slight := max(all[0].Weight, -all[len(all)-1].Weight) / 10
		if k < most && word.Weight > slight || k >= len(all)-most && word.Weight < -slight {
			telling = append(telling, word)
		}
	}
	return telling
}
