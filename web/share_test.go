package web

import (
	"cmp"
	"fmt"
	"html"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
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
		for _, one := range cmp.Or(shown, &app.Showing{}).Runs {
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
	opens(lasting)
	member.do("GET ~/shares").has("items.0.working", "false")
	member.do("POST ~/runs/%d/restore", second).want(200)
	opens(lasting, second, first)
	member.do("DELETE ~/runs/%d", second).want(204)
	member.do("DELETE ~/bin").want(204)
	opens(lasting)
	lasting = member.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, first))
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
	member.json("PATCH ~/runs/%d", `{"description": "private-description"}`, run).want(200)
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

func TestALinkKeepsItsSendersRanking(t *testing.T) {
	s := start(t, Config{})
	member := s.join("member", db.Member)
	dataset := member.upload()
	member.run(dataset, classSpec)
	member.run(dataset, strings.Replace(classSpec, "glm", "rpart", 1))
	member.do("GET /compare?run=1&run=2&metric=accuracy&models=all").want(200, `name="metric" value="accuracy"`, `name="models" value="all"`)
	member.form("/shares", "run", "1", "run", "2", "days", "1", "metric", "accuracy", "models", "all").want(303)
	link := member.do("GET ~/shares").has("items.0.metric", "accuracy").text("items.0.url")
	panelOf := func(page *reply) string {
		_, panel, _ := strings.Cut(page.want(200).body, `<div class="panel">`)
		return panel
	}
	sent := panelOf(member.do("GET /shares/preview?run=1&run=2&metric=accuracy&models=all"))
	if got := panelOf(s.stranger().do("GET %s?metric=kappa&models=best", link)); got != sent || sent == panelOf(member.do("GET /shares/preview?run=1&run=2")) {
		t.Errorf("the link does not show what its preview did:\n%s", got)
	}
	member.json("POST ~/shares", `{"runs": [1, 2], "metric": "Luck"}`).problem(422, "Luck")
}

func TestOwnersAndAdminsSeeAndRevokeEveryLink(t *testing.T) {
	s := start(t, Config{})
	admin, second, member := s.join("admin", db.Admin), s.join("second", db.Admin), s.join("member", db.Member)
	member.run(member.upload(), lineSpec)
	own, byAdmin := member.json("POST ~/shares", `{"runs": [1]}`), second.json("POST ~/shares", `{"runs": [1]}`)
	member.do("GET /shares").want(200, own.text("url"), byAdmin.text("url"))
	admin.do("GET /shares").want(200, own.text("url"), byAdmin.text("url"))
	admin.json("PATCH ~/users/%d", `{"role": "member"}`, second.user.ID).want(200)
	s.stranger().do("GET %s", byAdmin.text("url")).want(404)
	member.do("DELETE ~/shares/%d", byAdmin.id()).want(204)
	s.stranger().do("GET %s", own.text("url")).want(200)
	admin.json("PATCH ~/users/%d", `{"role": "viewer"}`, member.user.ID).want(200)
	s.stranger().do("GET %s", own.text("url")).want(404)
}
