package featsel

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/report"
)

func TestAChoiceIsStableOnlyBeyondChance(t *testing.T) {
	for _, c := range []struct {
		overlap     report.Num
		kept, total int
		want        string
	}{
		{0.9, 3, 50, "is stable"}, {0.55, 3, 50, "fairly stable"}, {1, 7, 8, "says little"}, {1, 8, 8, "says little"},
		{0.65, 6, 8, "chance gives 60%"},
	} {
		if got := stability(c.overlap, c.kept, c.total); !strings.Contains(got, c.want) {
			t.Errorf("%+v: %s", c, got)
		}
	}
}
