package design_test

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestAMostlyBlankCategoryHasBlankAsALevel(t *testing.T) {
	data := tableOf(wave("y", 7), table.NewLabels("remark", []string{"", "late", "", "", "rude", "", "late"}), table.NewLabels("shop", []string{"a", "", "b", "a", "b", "a", "b"}))
	d, notes := build(t, "y ~ .", data)
	if len(notes) != 1 || notes[0].Code != "mostly_blank" || notes[0].Column != "remark" {
		t.Errorf("the notes are %v", notes)
	}
	// Of these rows most have a remark, and the blank one must keep its level all the same.
	again, _ := build(t, "y ~ .", d.WithBlanks(data).Take([]int{0, 1, 2, 4, 6}))
	for _, d := range []*design.Design{d, must(design.Load(must(d.MarshalJSON()))), again} {
		x, why, err := d.Frame(t.Context(), data.Take([]int{0, 1, 4}))
		if got := fmt.Sprint(x.Features[0].Levels, x.Features[0].Values, x.Features[1].Values); err != nil || got != "[(blank) late rude] [0 1 2] [0 NaN 1]" || why[0] != "" {
			t.Errorf("got %s with the notes %q (%v)", got, why, err)
		}
	}
}
