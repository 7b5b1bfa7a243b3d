package answers

import (
	"slices"
	"testing"
)

func TestCodesForNoAnswerStandApartFromTheScale(t *testing.T) {
	for _, c := range []struct {
		sorted []float64
		want   []string
	}{
		{[]float64{1, 2, 2, 3, 4, 5, 9}, []string{"9"}},
		{[]float64{0, 1, 5, 10, 77, 88, 99}, []string{"77", "88", "99"}},
		{[]float64{-9, 1, 2, 3, 4, 5, 999}, []string{"-9", "999"}},
		{[]float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, nil},
		{[]float64{1, 2, 3, 4, 5, 7}, nil}, // nobody chose 6
		{[]float64{-2, -1, 0, 1, 2}, nil},
		{[]float64{0, 1, 2, 3, 10}, nil},
		{[]float64{10, 40, 75, 99}, nil},
	} {
		if got := Codes(c.sorted); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %q, want %q", c.sorted, got, c.want)
		}
	}
}
