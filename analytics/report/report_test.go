package report

import (
	"encoding/json"
	"math"
	"testing"
)

func TestWording(t *testing.T) {
	for _, c := range [][2]string{
		{Figure(1234567.8, 3), "1,234,568"}, {Figure(-0.012345, 3), "-0.0123"}, {Figure(0.99996, 4), "1.000"},
		{Figure(3e-9, 2), "3.0e-09"}, {Figure(math.NaN(), 3), "–"}, {Figure(-123, 3), "-123"},
		{Percent(0.684), "68%"}, {Percent(0.996), "99.6%"}, {Percent(0.9999), "over 99.9%"}, {Percent(-1e-16), "0%"}, {Percent(-0.005), "0%"}, {Percent(-0.006), "-1%"}, {Percent(1), "100%"}, {Percent(0.0001), "under 0.1%"},
		{Count(1, "row"), "1 row"}, {Count(1200, "class"), "1,200 classes"},
		{List([]string{"a", "b", "c"}, 3), "a, b and c"}, {List([]string{"a", "b", "c"}, 1), "a and 2 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestUndefinedIsNullBothWays(t *testing.T) {
	text, err := json.Marshal(Nums([]float64{0, math.NaN(), math.Inf(1)}))
	var back []Num
	if err != nil || string(text) != "[0,null,null]" || json.Unmarshal(text, &back) != nil || back[0] != 0 || back[1].Defined() {
		t.Errorf("wrote %s and read %v: %v", text, back, err)
	}
}
