package analysis_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// The first label is the event. It is the commoner one too, so rarity cannot be what picks it.
func TestLabelsMarkTheEvent(t *testing.T) {
	for _, labels := range [][2]string{
		{"1", "0"}, {"Yes", "No"}, {"Y", "N"}, {"Passed", "Failed"}, {"Won", "Lost"}, {"Churned", "Not churned"},
		{"default", "no_default"}, {"Smoker", "Non-smoker"}, {"Paid", "Unpaid"}, {"Stroke", "None"},
	} {
		for event := range 2 {
			levels, counts := []string{labels[event], labels[1-event]}, []int{10, 10}
			counts[event] = 90
			if got, err := analysis.Label("").Event("y", levels, counts); err != nil || got != event {
				t.Errorf("of %q it picks %d: %v", levels, got, err)
			}
		}
	}
	if got, _ := analysis.Label("").Event("y", []string{"cat", "dog"}, []int{10, 90}); got != 0 {
		t.Error("where the labels do not tell, the event should be the rarer")
	}
}
