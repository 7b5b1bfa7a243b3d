package hbglm

import (
	"strings"
	"testing"
)

func TestLimitsHaveDigitsEnoughToDiffer(t *testing.T) {
	if got := (Interval{1.3502, 1.3491, 1.3513}).limits(); got != "95% interval 1.349 to 1.351" {
		t.Error(got)
	}
}

func TestTheVerdictNamesNoSmallGroup(t *testing.T) {
	s := &data{spec: &Spec{}}
	for rows, named := range map[int]bool{leastNamed - 1: false, leastNamed: true} {
		v := Varying{Above: 1, Groups: []GroupEffect{{Group: "North", Rows: 50}, {Group: "South", Rows: rows}}}
		if got := s.differences(v, 2, true); strings.Contains(got, "South") != named {
			t.Errorf("with %d rows: %s", rows, got)
		}
	}
}
