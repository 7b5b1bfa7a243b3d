package form

import (
	"encoding/json"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/a-h/templ"
	"golang.org/x/net/html"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

func kindNamed(t *testing.T, name string) analysis.Kind {
	t.Helper()
	i := slices.IndexFunc(analytics.Kinds(), func(k analysis.Kind) bool { return k.Name == name })
	if i < 0 {
		t.Fatalf("there is no kind %q", name)
	}
	return analytics.Kinds()[i]
}

func someData(t *testing.T) Data {
	t.Helper()
	id := table.NewLabels("id", []string{"p", "q", "r", "s"})
	id.Type = table.Text
	profile, err := table.NewProfile(t.Context(), &table.Table{Columns: []*table.Column{
		table.NewNumbers("y", []float64{1, 2, 3, 4}), table.NewNumbers("a", []float64{4, 1, 2, 2}),
		table.NewNumbers("b c", []float64{1, 5, 2, 3}), table.NewNumbers("w", []float64{1, 2, 1, 3}),
		table.NewLabels("g", []string{"no", "yes", "no", "yes"}), id,
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return Data{Columns: profile.Columns}
}

func draftOf(t *testing.T, spec string) *Draft {
	t.Helper()
	var head struct{ Kind string }
	if err := json.Unmarshal([]byte(spec), &head); err != nil {
		t.Fatal(err)
	}
	d, err := From(kindNamed(t, head.Kind), someData(t), []byte(spec))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func draw(t *testing.T, d *Draft) string {
	t.Helper()
	var page strings.Builder
	if err := templ.Join(d.Essentials(), d.Advanced()).Render(t.Context(), &page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// untouched gives what a browser would post from a draft's form.
func untouched(t *testing.T, d *Draft) url.Values {
	t.Helper()
	root, err := html.Parse(strings.NewReader(draw(t, d)))
	if err != nil {
		t.Fatal(err)
	}
	posted := url.Values{}
	for node := range root.Descendants() {
		attrs := attributes(node)
		_, checked := attrs["checked"]
		_, selected := attrs["selected"]
		switch {
		case node.Data == "option" && selected:
			posted.Add(attributes(node.Parent)["name"], attrs["value"])
		case attrs["name"] == "":
		case node.Data == "input" && (checked || attrs["type"] != "checkbox"):
			posted.Add(attrs["name"], attrs["value"])
		case node.Data == "textarea" && node.FirstChild != nil:
			posted.Add(attrs["name"], node.FirstChild.Data)
		}
	}
	return posted
}

func attributes(node *html.Node) map[string]string {
	attrs := map[string]string{}
	for _, attr := range node.Attr {
		attrs[attr.Key] = attr.Val
	}
	return attrs
}

// after gives the draft once a person has made some changes to its form.
func after(t *testing.T, d *Draft, change func(posted url.Values)) *Draft {
	t.Helper()
	posted := untouched(t, d)
	change(posted)
	return Read(d.Kind, d.data, posted)
}

func wantSpec(t *testing.T, d *Draft, want string) {
	t.Helper()
	got, _ := parse(d.JSON())
	wanted, err := parse([]byte(want))
	if err != nil || !reflect.DeepEqual(got, wanted) {
		t.Errorf("got  %s\nwant %s (%v)", d.JSON(), want, err)
	}
}
