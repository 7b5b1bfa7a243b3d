package results_test

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"io/fs"
	"path"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/views/results"
)

func written(t *testing.T, r results.Report, o results.ReportOptions) string {
	t.Helper()
	var file strings.Builder
	if err := r.Write(t.Context(), &file, o); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// wordText checks that every part of a Word file is well formed, and gives its text and how many pictures it has.
func wordText(t *testing.T, file string) (text string, pictures int) {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	var words strings.Builder
	for _, part := range archive.File {
		content, err := fs.ReadFile(archive, part.Name)
		if path.Ext(part.Name) == ".png" && err == nil {
			_, err = png.DecodeConfig(bytes.NewReader(content))
			pictures++
		}
		for decoder := xml.NewDecoder(bytes.NewReader(content)); path.Ext(part.Name) != ".png" && err == nil; {
			var token xml.Token
			if token, err = decoder.Token(); part.Name == "word/document.xml" {
				if data, ok := token.(xml.CharData); ok {
					words.WriteString(string(data) + "\n")
				}
			}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v", part.Name, err)
		}
	}
	return words.String(), pictures
}

func TestEveryKindWordsItsOwnQuestionAndAdvice(t *testing.T) {
	for _, kind := range analytics.Kinds() {
		if _, ok := kind.NewResult().(analysis.Briefer); !ok {
			t.Errorf("a %s result has no Brief", kind.Name)
		}
	}
}

func TestTheShortReportHasTheDecisionInHTMLAndWord(t *testing.T) {
	data := sampleTable(t, "penguins")
	const awkward = "mass <b>&\x01 \"g\" 体重"
	for i, column := range data.Columns {
		if column.Name == "body_mass_g" {
			renamed := *column
			renamed.Name = awkward
			data.Columns[i] = &renamed
		}
	}
	r := stored(t, data, `{"kind":"train","formula":"sex ~ .","positive":"male","row_name":"penguin","event_name":"are male","models":[{"method":"glm"},{"method":"rpart"}],
		"decision":{"costs":{"missed":10,"false_alarm":5}}}`)
	page := written(t, r, results.ReportOptions{})
	text, pictures := wordText(t, written(t, r, results.ReportOptions{Format: "docx"}))
	for _, want := range []string{"Can we pick out the penguins that are male?", "What the decision is worth", "What drives the predictions", "What to beware of", "Of every 1,000", "Cost per penguin"} {
		if !strings.Contains(page, want) || !strings.Contains(text, want) {
			t.Errorf("%q is in the page: %v, and in Word: %v", want, strings.Contains(page, want), strings.Contains(text, want))
		}
	}
	if pictures != 2 || strings.Count(page, "<svg") != 2 || strings.Contains(page, "<script") || strings.Contains(page, "<b>") || !strings.Contains(text, "mass <b>&") {
		t.Errorf("Word has %d pictures and the page %d, or a name did not stay text:\n%s", pictures, strings.Count(page, "<svg"), text)
	}

	text, _ = wordText(t, written(t, r, results.ReportOptions{Format: "docx", Sections: []string{"model"}, Appendix: true}))
	if !strings.Contains(text, "(Intercept)") || !strings.Contains(text, `"false_alarm": 5`) || !strings.Contains(text, "The run's page also has Decision tree") {
		t.Errorf("a section or the appendix is missing:\n%s", text)
	}
	_, body, _ := strings.Cut(written(t, r, results.ReportOptions{Sections: []string{"leaderboard", "importance", "errors", "lift", "calibration", "resamples"}}), "<body")
	if body == "" || notANumber.MatchString(body) {
		t.Error("a picture has a place that is not a number")
	}
	for _, bad := range []results.ReportOptions{{Format: "pdf"}, {Sections: []string{"nothing"}}} {
		if err := r.Write(t.Context(), io.Discard, bad); err == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
}

func TestTheFullReportHasEveryArmTermAndGroup(t *testing.T) {
	const groups, rows = 60, 300
	random, x, y := task.Rand(1), make([]float64, rows), make([]float64, rows)
	shops, arms := make([]string, rows), make([]string, rows)
	for i := range x {
		x[i] = random.NormFloat64()
		y[i] = x[i] + float64(i%groups)/20 + random.NormFloat64()
		shops[i], arms[i] = fmt.Sprint("shop", i%groups, "!"), []string{"new", "old", "placebo"}[random.IntN(3)]
	}
	data := &table.Table{Columns: []*table.Column{table.NewNumbers("x", x), table.NewNumbers("y", y), table.NewLabels("shop", shops), table.NewLabels("arm", arms)}}

	page := written(t, stored(t, data, `{"kind":"hbglm","formula":"y ~ x + (1 + x | shop)","sampler":{"chains":2,"warmup":50,"draws":50}}`), results.ReportOptions{Full: true})
	for _, shop := range shops[:groups] {
		if strings.Count(page, ">"+shop) < 2 {
			t.Fatalf("%s is not listed for both terms", shop)
		}
	}
	page = written(t, stored(t, data, `{"kind":"match","formula":"arm ~ x","treated":"new","outcome":"y"}`), results.ReportOptions{Full: true})
	if !strings.Contains(page, "Compared with: old") || !strings.Contains(page, "Compared with: placebo") {
		t.Error("an arm is missing")
	}
}
