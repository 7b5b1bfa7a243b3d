package web

import (
	"html"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/views/manual"
)

var pageAddress = regexp.MustCompile(`<(?:a [^>]*href|img src)="([^"]*)"`)

func TestEveryLinkOfTheServedManualLeadsSomewhere(t *testing.T) {
	c := start(t, Config{}).stranger()
	c.run(c.upload(), lineSpec)
	c.do("GET /runs/1").want(200, `href="/manual/guides/train"`)
	c.do("GET /manual/docs.go").want(404)
	for _, kind := range analytics.Kinds() {
		if manual.GuideTo(kind.Name) == "" {
			t.Errorf("the kind %s has no guide", kind.Name)
		}
	}

	bodies := map[string]string{}
	addresses := []string{"/manual", "/", "/datasets", "/runs", "/projects", "/workers", "/datasets/1/shape", "/datasets/1/new", "/runs/1/predict", "/bin", "/activity"}
	for i := 0; i < len(addresses); i++ {
		here := must(url.Parse(addresses[i]))
		if _, read := bodies[here.Path]; !read {
			bodies[here.Path] = c.do("GET %s", here.Path).want(200).body
		}
		if here.Fragment != "" && !strings.Contains(bodies[here.Path], `id="`+here.Fragment+`"`) {
			t.Errorf("%s has no such heading", here)
		}
		for _, found := range pageAddress.FindAllStringSubmatch(bodies[here.Path], -1) {
			to := must(here.Parse(html.UnescapeString(found[1]))).String()
			if strings.HasPrefix(to, "/manual") && !slices.Contains(addresses, to) {
				addresses = append(addresses, to)
			}
		}
	}
	if !strings.Contains(bodies["/manual/team"], "<table>") || strings.Contains(bodies["/manual"], `href="/workers"`) {
		t.Error("the manual has no tables, or a server without workers offers their page")
	}
}
