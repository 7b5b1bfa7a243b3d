package e2e

import (
	"fmt"
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/web"
)

// pupils is a survey of 40 schools with three classes each.
func pupils() []byte {
	random := task.Rand(1)
	text := []byte("school,class,track,tutored,age,mark,likes_maths,likes_school,weight\n")
	answer := func(x float64) string {
		level := int(min(4, max(0, math.Round(2+x+random.NormFloat64()))))
		return []string{"Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"}[level]
	}
	for school := range 40 {
		level := random.NormFloat64()
		for pupil := range 15 {
			age, track := random.NormFloat64(), random.IntN(3)
			tutored := min(1, max(0, int(0.4*age+random.NormFloat64()+0.6)))
			mark := 50 + 4*level + 2*age + 3*float64(tutored) + 5*random.NormFloat64()
			text = fmt.Appendf(text, "s%d,%c,%s,%d,%.1f,%.1f,%s,%s,%d\n", school, 'A'+pupil%3, []string{"Arts", "General", "Science"}[track],
				tutored, 14+age, mark, answer(float64(track-1)/2), answer(level/2), 20+10*(school%4))
		}
	}
	return text
}

func TestASurveyOfPupilsInClassesInSchools(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("pupils.csv", pupils())
	b.finishRun(`{"kind":"tabulate","questions":["likes_maths","likes_school","mark"],"by":"track","survey":{"weights":"weight","cluster":"school"}}`)
	b.auditTabs("tables")
	b.finishRun(`{"kind":"hbglm","formula":"mark ~ age + track + (1 | school/class)"}`)
	b.auditTabs("nested", "Chains", "Posterior", "Fit and coverage", "Parameters")
	b.follow("Edit and rerun")
	b.await("#cost")
	b.audit("nested-form")
	b.finishRun(`{"kind":"match","formula":"tutored ~ age + track","outcome":"mark","subgroups":["track"]}`)
	b.auditTabs("subgroups", "Overlap", "Samples", "Matched rows")
}
