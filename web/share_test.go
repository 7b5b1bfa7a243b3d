package web

import (
	"fmt"
	"html"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/db"
)

func TestShareLinkOpensItsRunsAndEnds(t *testing.T) {
	s := start(t, Config{})
	member, viewer := s.join("member", db.Member), s.join("viewer", db.Viewer)
	dataset := member.upload()
	first, second, private := member.run(dataset, lineSpec), member.run(dataset, classSpec), member.run(dataset, lineSpec)
	share := func(more string) *reply {
		return member.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d, %d]%s}`, second, first, more))
	}
	opens := func(link *reply, want ...int64) {
		t.Helper()
		shown, _ := s.app.Shared(t.Context(), path.Base(link.text("url")))
		var got []int64
		for _, one := range shown {
			if got = append(got, one.Run.ID); one.Run.Owner != "" || one.Result.Shared().Verdict == "" {
				t.Errorf("run %d is shown with owner %q and result %v", one.Run.ID, one.Run.Owner, one.Result)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("the link opens %v, want %v and never %d", got, want, private)
		}
	}
	share(`, "expires_at": "2001-01-01T00:00:00Z"`).problem(422, "expired")
	revoked, lasting := share(""), share(fmt.Sprintf(`, "expires_at": %q`, time.Now().Add(time.Hour).Format(time.RFC3339)))
	opens(revoked, second, first)
	viewer.do("GET ~/runs/%d/shares", first).has("items", "[]")
	member.do("DELETE ~/shares/%d", revoked.id()).want(204)
	opens(revoked)
	member.do("DELETE ~/runs/%d", second).want(204)
	opens(lasting, first)
	must(0, s.store.RemoveUser(t.Context(), member.user.ID))
	opens(lasting)
}

func TestSharePageHoldsNoRowsAndLinksToNothingElse(t *testing.T) {
	s := start(t, Config{})
	member := s.join("someone@example.org", db.Member)
	csv := "customer,x,y\n"
	for i := range 60 {
		csv += fmt.Sprintf("private-%d,%d,%d\n", i, i%20, i%20*2+i%3)
	}
	run := member.run(member.file("POST ~/datasets", "people.csv", csv).id(), `{"kind": "train", "formula": "y ~ .", "models": [{"method": "lm"}]}`)
	member.json("POST ~/runs/%d/comments", `{"text": "private-remark"}`, run).want(201)
	link := member.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, run))
	first := "/s/" + path.Base(link.text("url"))
	addresses := regexp.MustCompile(`(?:href|action|src|hx-get|hx-post)="(/[^"#]*)`)
	pages := []string{first}
	for i := 0; i < len(pages); i++ {
		page := s.stranger().do("GET %s", pages[i]).want(200)
		if strings.Contains(page.body, "private-") || strings.Contains(page.body, "someone@") {
			t.Errorf("%s shows a row, a comment or its owner", pages[i])
		}
		for _, found := range addresses.FindAllStringSubmatch(page.body, -1) {
			switch to := html.UnescapeString(found[1]); {
			case strings.HasPrefix(to, first):
				if !slices.Contains(pages, to) {
					pages = append(pages, to)
				}
			case to != "/" && !strings.HasPrefix(to, "/static/"):
				t.Errorf("%s links to %s", pages[i], to)
			}
		}
	}
	member.do("DELETE ~/shares/%d", link.id()).want(204)
	for _, page := range pages {
		s.stranger().do("GET %s", page).want(404, "revoked")
	}
}
