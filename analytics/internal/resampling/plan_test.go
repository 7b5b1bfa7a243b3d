package resampling

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/resample"
)

func drawRows(t *rapid.T) Rows {
	n := rapid.IntRange(12, 80).Draw(t, "rows")
	rows := Rows{Classes: rapid.SampledFrom([]int{0, 2, 3}).Draw(t, "classes")}
	grouped := rapid.Bool().Draw(t, "grouped")
	for i := range n {
		rows.Outcome = append(rows.Outcome, float64(rapid.IntRange(0, max(1, rows.Classes-1)).Draw(t, "y")))
		if grouped {
			rows.Groups = append(rows.Groups, int32(max(rapid.IntRange(0, 7).Draw(t, "group"), 9-i)))
		}
	}
	return rows
}

func TestNoSplitTestsWhatItLearnedFrom(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := drawRows(t)
		spec := rapid.SampledFrom([]resample.Spec{
			{}, {Method: resample.RepeatedCV, Number: new(3), Repeats: new(2)}, {Method: resample.Boot}, {Method: resample.LGOCV, P: 0.97}, {Method: resample.LOOCV}, {Method: resample.TimeSlice, InitialWindow: 2},
		}).Draw(t, "spec")
		plan, _, err := NewPlan(spec, rows, rapid.Uint64().Draw(t, "seed"))
		if err != nil {
			t.Fatal(err)
		}
		heldOut := make([]int, len(rows.Outcome))
		for i := range plan.Count() {
			split := plan.Split(i)
			if len(split.Train) == 0 || len(split.Test) == 0 || !slices.Equal(split.Train, plan.Split(i).Train) {
				t.Fatalf("split %d is empty or does not repeat: %v", i, split)
			}
			for _, row := range split.Test {
				heldOut[row]++
				if slices.ContainsFunc(split.Train, func(other int) bool {
					return other == row || (rows.Groups != nil && rows.Groups[other] == rows.Groups[row])
				}) {
					t.Fatalf("row %d, or its group, is on both sides of split %d", row, i)
				}
			}
		}
		if passes := plan.Passes(); passes > 0 && (slices.Min(heldOut) != passes || slices.Max(heldOut) != passes) {
			t.Fatalf("rows were held out %v times, want %d", heldOut, passes)
		}
	})
}

func TestFoldsShareEachClassEvenly(t *testing.T) {
	rows := Rows{Classes: 2, Outcome: append(make([]float64, 93), slices.Repeat([]float64{1}, 12)...)}
	plan, _, err := NewPlan(resample.Spec{Number: new(5)}, rows, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 5 {
		test := plan.Split(i).Test
		if rare := len(slices.DeleteFunc(slices.Clone(test), func(row int) bool { return row < 93 })); len(test) != 21 || rare < 2 || rare > 3 {
			t.Errorf("fold %d has %d rows, %d of them rare", i, len(test), rare)
		}
	}
	if held := SetAside(0.2, rows, 1).Test; len(held) != 21 {
		t.Errorf("a fifth of 105 rows is %d", len(held))
	}
}

// The slices are those of caret 6.0.93: createTimeSlices(1:9, 4, 2, fixedWindow, skip = 2).
func TestTimeSlices(t *testing.T) {
	for fixed, train := range map[bool][]int{true: {3, 4, 5, 6}, false: {0, 1, 2, 3, 4, 5, 6}} {
		plan, _, err := NewPlan(resample.Spec{Method: resample.TimeSlice, InitialWindow: 4, Horizon: 2, Skip: 2, FixedWindow: &fixed}, Rows{Outcome: make([]float64, 9)}, 1)
		if err != nil || plan.Count() != 2 {
			t.Fatal(plan, err)
		}
		if last := plan.Split(1); !slices.Equal(last.Train, train) || !slices.Equal(last.Test, []int{7, 8}) {
			t.Errorf("fixed window %v: %v", fixed, last)
		}
	}
}
