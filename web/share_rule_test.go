package web

import (
	"fmt"
	"html"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
)

// staffSpecs has a run of each kind on a made-up table with one CEO, whose salary of 187,654 is also
// the largest by far. CEO comes first among the departments, so a model measures the others from it.
var staffSpecs = map[string][]string{
	"train": {
		`"formula": "salary ~ dept + age + tenure", "models": [{"method": "lm"}, {"method": "rpart", "params": {"minbucket": 1}}]`,
		`"formula": "dept ~ salary + age", "models": [{"method": "nb"}]`,
		`"formula": "trained ~ salary + dept", "models": [{"method": "glm"}]`,
	},
	"ensemble": {`"formula": "salary ~ dept + age", "learners": ["knn", "penreg"]`},
	"select":   {`"formula": "salary ~ dept + age + tenure", "search": {"method": "rfe"}, "model": {"method": "lm"}`},
	"evaluate": {`"outcome": "salary", "scores": ["pred"]`},
	"prepare":  {`"preprocess": ["center", "scale"]`},
	"hbglm":    {`"formula": "salary ~ age + (1 | dept)"`},
	"dbr":      {`"formula": "rating ~ salary + dept"`},
	"match":    {`"formula": "trained ~ salary + dept + age", "outcome": "rating"`},
	"forecast": {`"formula": "salary ~ 1", "time": "day", "horizon": 3`},
	"cluster":  {`"formula": "~ salary + age + dept"`},
	"survival": {`"formula": "Surv(tenure, trained) ~ dept + salary", "by": ["dept"], "models": [{"method": "coxph"}]`},
	"tabulate": {`"questions": ["salary", "rating"], "by": "dept"`},
}

var (
	sharedAddress   = regexp.MustCompile(`href="(/s/[^"#]*)`)
	givesTheCEOAway = regexp.MustCompile(`CEO|Zperson|\b187,?(654|700)\b|\b188,000\b`)
)

func TestALinkOfAnyKindLeavesOutSmallGroupsAndExtremes(t *testing.T) {
	s := start(t, Config{})
	member := s.join("member", db.Member)
	lines := strings.Fields(string(must(os.ReadFile("testdata/staff.csv"))))
	lines[0] += ",day"
	for i := 1; i < len(lines); i++ {
		lines[i] += time.Date(2025, time.January, i, 0, 0, 0, 0, time.UTC).Format(",2006-01-02")
	}
	dataset := member.file("POST ~/datasets", "staff.csv", strings.Join(lines, "\n")).id()
	for _, kind := range analytics.Kinds() {
		if len(staffSpecs[kind.Name]) == 0 {
			t.Errorf("add a run of the kind %s to staffSpecs", kind.Name)
		}
		for _, spec := range staffSpecs[kind.Name] {
			t.Run(kind.Name, func(t *testing.T) {
				s.t = t
				run := member.run(dataset, fmt.Sprintf(`{"kind": %q, %s}`, kind.Name, spec))
				first := "/s/" + path.Base(member.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, run)).want(201).text("url"))
				pages := []string{first}
				for i := 0; i < len(pages); i++ {
					page := html.UnescapeString(s.stranger().do("GET %s", pages[i]).want(200).body)
					if at := givesTheCEOAway.FindStringIndex(page); at != nil {
						t.Errorf("%s shows: %s", strings.TrimPrefix(pages[i], first), page[max(0, at[0]-300):at[1]])
					}
					for _, link := range sharedAddress.FindAllStringSubmatch(page, -1) {
						// Each tab, and each choice on it by itself.
						if strings.Count(link[1], "&") <= 1 && !slices.Contains(pages, link[1]) && len(pages) < 60 {
							pages = append(pages, link[1])
						}
					}
				}
				if spec == staffSpecs["train"][0] {
					member.do("GET /runs/%d/model?model=lm", run).want(200, "CEO")
				}
				if len(pages) < 2 {
					t.Error("the link has no tabs")
				}
			})
		}
	}
	s.t = t
}
