package results_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/panel"
)

func sampleTable(t *testing.T, id string) *table.Table {
	t.Helper()
	sample, _ := samples.Find(id)
	data, _, err := table.Read(t.Context(), bytes.NewReader(sample.CSV()), int64(len(sample.CSV())), table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// stored runs a spec, and gives its report as it comes back from a bundle.
func stored(t *testing.T, data *table.Table, text string) results.Report {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	spec, err := analytics.ParseSpec([]byte(text))
	must(err)
	spec.Shared().Seed = new(uint64(1))
	out, err := analytics.Run(t.Context(), spec, analysis.Input{Data: data})
	must(err)
	var zip bytes.Buffer
	must(analytics.WriteBundle(&zip, spec, out))
	bundle, err := analytics.OpenBundle(bytes.NewReader(zip.Bytes()), int64(zip.Len()))
	must(err)
	report, err := results.ReportOf(bundle, "A run")
	must(err)
	return report
}

func tab(t *testing.T, v panel.View, path string) templ.Component {
	t.Helper()
	tabs := results.Tabs(v)
	i := slices.IndexFunc(tabs, func(tab panel.Tab) bool { return tab.Path == path })
	if i < 0 {
		t.Fatalf("there is no tab %q", path)
	}
	return panel.Grid(tabs[i].Blocks())
}

var notANumber = regexp.MustCompile(`\bNaN\b|[+-]Inf\b|%!`)

func TestEveryKindOfEndingHasTabsWithSomethingInThem(t *testing.T) {
	penguins := sampleTable(t, "penguins")
	const mass, sex, species = `"formula":"body_mass_g ~ flipper_length_mm + sex"`, `"formula":"sex ~ body_mass_g + bill_depth_mm"`, `"formula":"species ~ ."`
	for spec, want := range map[string]string{
		`"kind":"train",` + mass + `,"models":[{"method":"lm"},{"method":"rpart"},{"method":"knn"}]`:                                                                      "leaderboard importance errors calibration coverage resamples model",
		`"kind":"train",` + sex + `,"models":[{"method":"glm"},{"method":"glmnet"}],"holdout":{"fraction":0.2}`:                                                           "leaderboard decide importance errors lift calibration resamples model",
		`"kind":"train",` + species + `,"models":[{"method":"multinom"},{"method":"rpart"}],"explain":false`:                                                              "leaderboard importance errors lift calibration resamples model",
		`"kind":"train",` + mass + `,"models":[{"method":"null"}]`:                                                                                                        "leaderboard errors calibration coverage resamples model",
		`"kind":"train",` + sex + `,"models":[{"method":"glm"}],"resampling":{"method":"none"}`:                                                                           "importance model",
		`"kind":"train",` + sex + `,"models":[{"method":"lda"},{"method":"glm"}],"resampling":{"method":"LOOCV"}`:                                                         "leaderboard decide importance errors lift calibration model",
		`"kind":"evaluate","outcome":"sex","scores":["body_mass_g"]`:                                                                                                      "leaderboard decide lift",
		`"kind":"evaluate","outcome":"bill_length_mm","scores":["bill_depth_mm"]`:                                                                                         "leaderboard errors calibration",
		`"kind":"ensemble",` + mass + `,"learners":["penreg"]`:                                                                                                            "search leaderboard importance errors calibration coverage resamples model",
		`"kind":"select",` + mass + `,"model":{"method":"lm"}`:                                                                                                            "columns leaderboard importance errors calibration coverage resamples model",
		`"kind":"train",` + sex + `,"models":[{"method":"glm"}],"sampling":"up","calibrate":true,"segments":["island"],"decision":{"costs":{"missed":3,"false_alarm":1}}`: "leaderboard decide importance errors segments lift calibration resamples model",
		`"kind":"prepare","preprocess":["center","medianImpute"]`:                                                                                                         "changes shapes",
		`"kind":"prepare","preprocess":["medianImpute","pca"]`:                                                                                                            "changes",
	} {
		report := stored(t, penguins, "{"+spec+"}")
		names := []string{"no such model"}
		if scored, ok := report.Result.(scorecard.Scored); ok {
			for _, m := range scored.Scoreboard().Models {
				names = append(names, m.Name)
			}
		}
		for _, name := range names {
			var paths []string
			for _, tab := range results.Tabs(panel.View{Result: report.Result, Path: "/x", Query: url.Values{"model": {name}, "class": {"Gentoo"}}}) {
				if tab.Path != "segments" || strings.Contains(spec, "segments") { // the search finds some, or not
					paths = append(paths, tab.Path)
				}
				page := chartstest.HTML(t, panel.Grid(tab.Blocks()))
				if !strings.Contains(page, "<figure") && !strings.Contains(page, "<h2") || notANumber.MatchString(page) {
					t.Errorf("%s: tab %s of model %q is empty, or shows %q", spec, tab.Path, name, notANumber.FindString(page))
				}
			}
			if got := strings.Join(paths, " "); got != want {
				t.Errorf("%s has the tabs %q, want %q", spec, got, want)
			}
		}
		for _, chart := range chartstest.Read(t, report.Document()) {
			if chart.Title == "" || chart.X.Name == "" || chart.Y.Name == "" {
				t.Errorf("%s: the chart %q has axes named %q and %q", spec, chart.Title, chart.X.Name, chart.Y.Name)
			}
		}
	}
}

func TestAGuestIsSentNoRow(t *testing.T) {
	result := stored(t, sampleTable(t, "concrete"), `{"kind":"train","formula":"compressive_strength ~ .","models":[{"method":"lm"}]}`).Result
	points := result.(scorecard.Scored).Scoreboard().Models[0].Points
	revealed := func(guest bool) (count int) {
		for _, tab := range results.Tabs(panel.View{Result: result, Guest: guest}) {
			for _, chart := range chartstest.Read(t, panel.Grid(tab.Blocks())) {
				for _, layer := range chart.Layers {
					for _, row := range layer.Rows {
						if slices.Contains(points.Predicted, row[0]) || slices.Contains(points.Observed, row[1]) && !layer.Guide && layer.Shape == "dot" {
							count++
						}
					}
				}
			}
		}
		return count
	}
	if member, guest := revealed(false), revealed(true); member < len(points.Predicted) || guest > 0 {
		t.Errorf("a member sees %d rows' values and a guest %d", member, guest)
	}
}

func TestAMillionRowsSendUnderAMegabyte(t *testing.T) {
	const rows = 1_000_000
	random, x, y, event := rand.New(rand.NewPCG(1, 2)), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		x[i] = random.Float64()
		y[i], event[i] = x[i]+random.NormFloat64(), math.Floor(x[i]+random.Float64())
	}
	data := &table.Table{Columns: []*table.Column{
		{Name: "x", Type: table.Number, Numbers: x}, {Name: "y", Type: table.Number, Numbers: y}, {Name: "event", Type: table.Number, Numbers: event},
	}}
	for _, spec := range []string{
		`{"kind":"train","formula":"y ~ x","models":[{"method":"lm"}],"resampling":{"number":2},"explain":false}`,
		`{"kind":"evaluate","outcome":"event","scores":["x"]}`,
	} {
		size := 0
		for _, tab := range results.Tabs(panel.View{Result: stored(t, data, spec).Result}) {
			size += len(chartstest.HTML(t, panel.Grid(tab.Blocks())))
		}
		if t.Logf("%d bytes over all tabs: %s", size, spec); size < 10_000 || size > 1<<20 {
			t.Errorf("all tabs together come to %d bytes", size)
		}
	}
}

func TestAReportNamesNothingOutsideItself(t *testing.T) {
	report := stored(t, sampleTable(t, "penguins"), `{"kind":"train","formula":"sex ~ body_mass_g","models":[{"method":"glm"}]}`)
	report.Title = "</title><b>"
	page := chartstest.HTML(t, report.Document())
	for _, address := range regexp.MustCompile(`(?:src|href|action)="([^"]{0,20})`).FindAllStringSubmatch(page, -1) {
		if !strings.HasPrefix(address[1], "data:") && !strings.HasPrefix(address[1], "#") {
			t.Errorf("it refers to %s", address[0])
		}
	}
	for _, want := range []string{"&lt;/title&gt;&lt;b&gt;", "webapp run spec.json --data data.csv", "sex ~ body_mass_g", "2,700 to 6,300"} {
		if !strings.Contains(page, want) {
			t.Errorf("it lacks %q", want)
		}
	}
}
