package catalogue_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"regexp"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

func loadedShape(d *learn.Data) learn.Shape {
	return learn.Shape{Features: len(d.X.Features), Classes: d.Classes}
}

func reloads(t *testing.T, l *learn.Learner, m learn.Model, test *learn.Data) {
	t.Helper()
	saved, err := m.Save()
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := l.Load(saved, loadedShape(test))
	if err != nil {
		t.Fatalf("loading what was saved: %v", err)
	}
	learntest.Near(t, "loaded prediction", learntest.Predict(t, loaded, test.X), learntest.Predict(t, m, test.X), 0)
	if again, err := loaded.Save(); err != nil || !bytes.Equal(again, saved) {
		t.Errorf("a loaded model saves differently (%v)", err)
	}
}

// survivesDamage alters one value of the saved model at a time. Each result must be refused, or
// else predict without a panic.
func (tr *trial) survivesDamage(t *testing.T) {
	saved, err := tr.model.Save()
	if err != nil {
		t.Fatal(err)
	}
	x := tr.test.X.Take([]int{0, 1, 2, 3, 4, 5, 6, 7})
	try := func(what string, text []byte, x *learn.Frame, classes int) (refused bool) {
		err := task.Safely(func() error {
			m, err := tr.Load(text, learn.Shape{Features: len(x.Features), Classes: classes})
			if refused = err != nil; !refused {
				_, _ = m.Predict(t.Context(), x) // an error is as good as a refusal
			}
			return nil
		})
		if err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		return refused
	}
	for _, text := range []string{"", "null", "{}", "[]", string(saved[:len(saved)/2])} {
		if !try("no model", []byte(text), x, tr.test.Classes) {
			t.Errorf("loaded %.20q", text)
		}
	}
	try("fewer features", saved, x.Select([]int{0}), tr.test.Classes)
	try("more classes", saved, x, tr.test.Classes+2)

	spans := jsonValue.FindAllIndex(saved, -1)
	spans = slices.DeleteFunc(spans, func(span []int) bool { return saved[span[1]] == ':' })
	rng := task.Rand(5)
	rng.Shuffle(len(spans), func(i, j int) { spans[i], spans[j] = spans[j], spans[i] })
	for _, span := range spans[:min(len(spans), 12)] {
		for _, value := range damaged(saved[span[0]:span[1]]) {
			before := string(saved[max(0, span[0]-30):span[0]])
			try("a damaged value after "+before, slices.Concat(saved[:span[0]], value, saved[span[1]:]), x, tr.test.Classes)
		}
	}
}

var jsonValue = regexp.MustCompile(`"[^"]*"|-?\d[\d.eE+-]*`)

// damaged gives wrong forms of a JSON number or string. A packed array is cut short, and has its
// ends overwritten.
func damaged(value []byte) [][]byte {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return [][]byte{[]byte("-1"), []byte("0"), []byte("1000000")}
	}
	out := [][]byte{[]byte(`""`), []byte("null")}
	raw, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(raw) < 8 {
		return out
	}
	short := raw[:len(raw)-8]
	for _, wrong := range [][]byte{
		short,
		slices.Concat(bytes.Repeat([]byte{0xff}, 8), raw[8:]),
		slices.Concat(short, bytes.Repeat([]byte{0x7f}, 8)),
	} {
		out = append(out, []byte(`"`+base64.StdEncoding.EncodeToString(wrong)+`"`))
	}
	return out
}
