package web

import (
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"github.com/foldwise/foldwise/db"
)

func TestTheBinHoldsRunsAndDatasets(t *testing.T) {
	s := start(t, Config{})
	member, other := s.join("member", db.Member), s.join("other", db.Member)
	dataset := member.upload()
	run := member.run(dataset, lineSpec)
	member.do("DELETE ~/datasets/%d?force=true", dataset).want(204)
	member.do("GET ~/runs/%d", run).has("dataset", "")
	member.do("GET /runs/%d", run).want(200, "its data has been deleted")
	member.do("POST ~/runs/%d/rerun", run).want(409)
	member.do("DELETE ~/runs/%d", run).want(204)
	member.form(fmt.Sprintf("/runs/%d/delete", run)).redirects(fmt.Sprint("/runs?deleted=", run))
	other.do("GET ~/bin").has("items", "[]")
	other.do("DELETE ~/bin").want(204)
	other.do("DELETE ~/bin/runs/%d", run).want(403)
	member.do("GET /bin").want(200, "y in small", "Bring back")

	member.do("POST ~/runs/%d/restore", run).want(200)
	member.do("POST ~/datasets/%d/restore", dataset).want(200)
	member.do("GET ~/datasets/%d/table", dataset).want(200, smallCSV)
	again := member.do("POST ~/runs/%d/rerun", run).want(202).id()
	member.await(again, db.Done)

	for _, thing := range []string{fmt.Sprint("runs/", run), fmt.Sprint("runs/", again), fmt.Sprint("datasets/", dataset)} {
		member.do("DELETE ~/%s", thing).want(204)
	}
	member.do("DELETE ~/bin").want(204)
	member.do("POST ~/datasets/%d/restore", dataset).want(404)
	if n := s.countFiles("files"); n != 0 {
		t.Errorf("%d files are left after the bin was emptied", n)
	}
}

func TestADoubleClickActsOnce(t *testing.T) {
	s := start(t, Config{})
	c := s.join("member", db.Member)
	dataset := c.upload()
	run := c.run(dataset, prepareSpec)
	for list, click := range map[string]func() *reply{
		"~/runs/1/comments": func() *reply { return c.form("/runs/1/comments", "text", "Once.") },
		"~/shares":          func() *reply { return c.form("/shares", "run", fmt.Sprint(run), "days", "1") },
		"~/projects":        func() *reply { return c.form("/projects", "name", "Once") },
		"~/tokens":          func() *reply { return c.form("/account/tokens", "name", "Once") },
		"~/runs":            func() *reply { return c.form("/runs/1/rerun") },
		"~/datasets":        func() *reply { return c.form("/runs/1/dataset") },
		"~/datasets?":       func() *reply { return c.file("POST /datasets", "small.csv", smallCSV) },
	} {
		count := func() int { return strings.Count(c.do("GET %s", list).body, `"created_at"`) }
		before := count()
		first := click()
		once := count()
		var clicks sync.WaitGroup
		for range 3 {
			clicks.Go(func() {
				if again := click(); again.status != first.status || again.body != first.body || again.header.Get("Location") != first.header.Get("Location") {
					t.Errorf("%s was answered with %d and then %d", first.request, first.status, again.status)
				}
			})
		}
		clicks.Wait()
		if once == before || count() != once {
			t.Errorf("%s went from %d to %d and then %d", list, before, once, count())
		}
	}
	for _, starred := range []string{"true", "false", "true"} {
		c.form("/runs/1/star", "starred", starred)
		c.do("GET ~/runs/1").has("starred", starred)
	}
}

func TestSavingDetailsKeepsAColleaguesChanges(t *testing.T) {
	s := start(t, Config{})
	owner, colleague, admin := s.join("owner", db.Member), s.join("colleague", db.Member), s.join("admin", db.Admin)
	owner.run(owner.upload(), lineSpec)
	owner.json("PATCH ~/runs/1", `{"name": "First", "tags": ["draft", "q3"]}`).want(200)
	colleague.json("PATCH ~/runs/1", `{"add_tags": ["Checked"], "starred": true}`).want(200)
	admin.json("PATCH ~/runs/1", `{"description": "By the admin"}`).want(200)
	save := func(description string) *reply {
		return owner.form("/runs/1/about", "name", "Second", "was_name", "First", "description", description, "was_description", "", "tags", "q3, final", "was_tags", "draft, q3")
	}
	save("").want(http.StatusSeeOther)
	owner.do("GET ~/runs/1").has("name", "Second").has("description", "By the admin").has("tags", `["checked","final","q3"]`).has("starred", "false")
	save("By the owner").want(422, "it now says “By the admin”", "By the owner", `name="was_description" value="By the admin"`)
	colleague.do("GET ~/runs?starred=true").has("items.0.id", "1")
	owner.do("GET ~/runs?starred=true").has("items", "[]")
	colleague.do("GET /runs/1/about").want(200, "Only owner or an admin can", `name="tags"`)
}

func TestAFormSentAfterItsSignInEndedIsKept(t *testing.T) {
	s := start(t, Config{})
	s.join("member", db.Member)
	s.stranger().form("/runs/1/comments", "text", "A long <thought>.").want(401, `action="/runs/1/comments"`, "A long &lt;thought&gt;.")
	if got := s.stranger().form("/account/password", "current", "old secret", "password", "new secret"); strings.Contains(got.body, "secret") {
		t.Error("a password was echoed")
	}
}

func TestHistoryFindsRunsByPersonNumberQuestionAndPredictor(t *testing.T) {
	s := start(t, Config{})
	analyst, intern := s.join("Änalyst", db.Member), s.join("intern", db.Member)
	dataset := analyst.file("POST ~/datasets", "table.csv", strings.Replace(smallCSV, "x,", "Größe,", 1)).id()
	analyst.run(dataset, `{"kind": "train", "formula": "y ~ . - big", "models": [{"method": "lm"}], "explain": false}`)
	intern.run(dataset, prepareSpec)
	intern.run(dataset, `{"kind": "train", "formula": "y ~ big", "models": [{"method": "lm"}], "explain": false}`)
	for search, want := range map[string]string{
		"%C3%A4nal": "1", "run+2": "2", "%233": "3", "3": "3", "intern+predict+a+column": "3", "GR%C3%96%C3%9FE+train": "1", "big+train": "3", "run+9": "",
	} {
		intern.do("GET ~/runs?search=%s", search).has("items.0.id", want).has("items.1", "")
	}
}

func TestABundleKeepsItsNameAndDescription(t *testing.T) {
	c := start(t, Config{}).join("member", db.Member)
	c.json("PATCH ~/runs/%d", `{"name": "Q3: a/b", "description": "For the board."}`, c.run(c.upload(), lineSpec)).want(200)
	c.file("POST ~/runs/import", "download (1).zip", c.do("GET ~/runs/1/bundle").body).want(201).has("name", "Q3: a/b").has("description", "For the board.")
}

func TestDirectionOverridesDoNotReachAPagesText(t *testing.T) {
	c := start(t, Config{}).join("mem\u202eber", db.Member)
	c.do("GET ~/me").has("name", "member")
	dataset := c.file("POST ~/datasets", "a\u202evsc.csv", strings.Replace(smallCSV, "x,", "x\u202ez,", 1)).has("name", "avsc").id()
	c.do("GET /datasets/%d", dataset).want(200, ">xz<", "value=\"x\u202ez\"")
}

func TestTwoServersOnOneHostKeepTheirOwnSignIns(t *testing.T) {
	first, second := start(t, Config{}).enrol("admin", db.Admin), start(t, Config{}).enrol("admin", db.Admin)
	browser := map[string]string{}
	for _, c := range []*client{first, second} {
		c.cookies = browser
		c.form("/sign-in", "name", "admin", "password", password).redirects("/")
	}
	second.form("/sign-out")
	first.do("GET ~/me").want(200)
	second.do("GET ~/me").want(401)
}

func TestAForwardedAddressMayHaveAPort(t *testing.T) {
	s := start(t, Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})
	try := func(from string) *reply {
		return s.stranger().with("X-Forwarded-For", from).form("/sign-in", "name", "admin", "password", "wrong")
	}
	for port := range 10 {
		try(fmt.Sprint("192.0.2.1:", 5000+port))
	}
	try("192.0.2.1:6000").want(429)
	try("[2001:db8::1]:6000").want(422)
	s.stranger().with("Authorization", "Bearer wrong").do("GET /metrics").want(401)
}
