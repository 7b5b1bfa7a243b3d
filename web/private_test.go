package web

import (
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

// namesAThing matches the routes that act on one of the things in a project, by their path or their body.
var namesAThing = regexp.MustCompile(`/(datasets|runs|projects|comments)/\{id\}|^POST ~?/shares$|^POST ~/runs(/check)?$`)

func TestEveryRouteAsAMemberOutsideAPrivateProject(t *testing.T) {
	s := start(t, Config{})
	s.stopMaintaining()
	s.maintaining.Wait()
	admin, member, outsider := s.join("admin", db.Admin), s.join("member", db.Member), s.join("outsider", db.Member)
	of := s.makeThings(member, admin)
	// The outsider even owns a run there, from before the project was private.
	theirs := outsider.run(member.do("GET ~/datasets/%s", of["datasets"]).id(), lineSpec)
	outsider.json("PATCH ~/runs/%d", `{"name": "hush theirs", "starred": true}`, theirs).want(200)
	member.json("PUT ~/projects/%s", `{"name": "hush project"}`, of["projects"]).want(200)
	member.json("PATCH ~/datasets/%s", `{"name": "hush data", "project": `+of["projects"]+`}`, of["datasets"]).want(200)
	member.json("PATCH ~/runs/%s", `{"name": "hush run", "tags": ["hush"]}`, of["runs"]).want(200)
	member.json("PUT ~/projects/%s/access", `{"private": true}`, of["projects"]).want(200)

	levels, commits := s.levels(), s.commits()
	for _, route := range slices.Sorted(maps.Keys(levels)) {
		if isSharePage(route) { // the project's owner made that link, for anyone
			continue
		}
		before := commits()
		got := outsider.try(route, of)
		switch {
		case got.status == 0 || got.status >= 500 || strings.Contains(got.body, "hush"):
			t.Errorf("%s: status %d: %.300s", route, got.status, got.body)
		case namesAThing.MatchString(route) && (got.status < 400 || commits() != before):
			t.Errorf("%s lets an outsider in: status %d", route, got.status)
		}
		s.settle()
	}
	for _, route := range []string{
		"/runs?q=hush", "/runs?starred=true", "/runs?mine=true", "/runs?project=" + of["projects"], "/runs?dataset=" + of["datasets"], "~/runs?tag=hush",
		fmt.Sprintf("/compare?run=%s&run=%d", of["runs"], theirs), fmt.Sprintf("~/compare?runs=%s,%d", of["runs"], theirs), fmt.Sprint("~/runs/", theirs),
	} {
		if body := outsider.do("GET %s", route).body; strings.Contains(body, "hush ") {
			t.Errorf("%s shows %.300s", route, body)
		}
	}

	member.json("PUT ~/projects/%s/access", fmt.Sprintf(`{"private": true, "members": [%d]}`, outsider.user.ID), of["projects"]).want(200)
	outsider.do("GET ~/runs?tag=hush").has("items.0.name", "hush run")
	outsider.do("GET ~/runs/%d", theirs).want(200).has("project", of["projects"])
}

func TestWhatIsMadeFromPrivateDataStaysPrivate(t *testing.T) {
	s := start(t, Config{})
	admin, owner, insider := s.join("admin", db.Admin), s.join("owner", db.Member), s.join("insider", db.Member)
	project := owner.json("POST ~/projects", fmt.Sprintf(`{"name": "Pay", "private": true, "members": [%d]}`, insider.user.ID)).want(201).text("id")
	dataset, open := owner.upload(), owner.upload()
	early := insider.run(dataset, lineSpec)
	link := insider.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, early)).want(201).text("url")
	owner.json("PATCH ~/datasets/%d", `{"project": `+project+`}`, dataset).want(200)

	s.stranger().do("GET %s", link).want(404)
	insider.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, early)).problem(403, "private project")
	insider.json("PATCH ~/runs/%d", `{"project": 0}`, early).problem(422, "stays there")
	insider.do("POST ~/runs/%d/dataset", insider.run(dataset, prepareSpec)).want(201).has("project", project)
	owner.do("DELETE ~/projects/%s", project).problem(409, "would show")

	filed := owner.run(open, lineSpec)
	owner.json("PATCH ~/runs/%d", `{"project": `+project+`}`, filed).want(200)
	again := insider.do("POST ~/runs/%d/rerun", filed).want(202).has("project", project)
	insider.await(again.id(), db.Done)

	insider.do("GET ~/datasets/%d/table", dataset).want(200)
	insider.do("GET ~/activity").want(403)
	eventually(t, func() bool { return admin.do("GET ~/activity?action=download").text("items.0.user_name") == "insider" })
	admin.do("GET /activity").want(200, "Downloaded small.csv", "Made project 1 (Pay) private", "Added insider to", "into the private project", "Made link 1 to run 1")
}

func TestAStaleAccessFormLetsNobodyBackIn(t *testing.T) {
	s := start(t, Config{})
	owner, left, joined := s.join("owner", db.Member), s.join("left", db.Member), s.join("joined", db.Member)
	owner.json("POST ~/projects", `{"name": "Pay", "private": true}`).want(201)
	was, now := fmt.Sprint(left.user.ID), fmt.Sprint(joined.user.ID)
	owner.form("/projects/1/access", "private", "true", "was_private", "true", "was_member", was, "member", was, "member", now).want(http.StatusSeeOther)
	left.do("GET /projects/1").want(404)
	joined.do("GET /projects/1").want(200, "Only joined, owner and the admins")
}

func TestAnUploadGoesStraightIntoAPrivateProject(t *testing.T) {
	s := start(t, Config{})
	owner, outsider := s.join("owner", db.Member), s.join("outsider", db.Member)
	owner.json("POST ~/projects", `{"name": "Pay", "private": true}`).want(201)
	file := "--x\r\nContent-Disposition: form-data; name=file; filename=pay.csv\r\n\r\n" + smallCSV + "\r\n"
	project := "--x\r\nContent-Disposition: form-data; name=project\r\n\r\n1\r\n"
	upload := func(c *client, route, parts string) *reply {
		return c.send(route, "multipart/form-data; boundary=x", parts+"--x--\r\n")
	}
	upload(owner, "POST ~/datasets", project+file).want(201).has("project", "1")
	upload(owner, "POST /datasets", project+file).redirects("/datasets/2")
	upload(owner, "POST ~/datasets", file+project).problem(422, "before the file")
	upload(owner, "POST ~/datasets", strings.Replace(project, "1", "Pay", 1)+file).problem(422, "by its id")
	upload(outsider, "POST ~/datasets", project+file).problem(404, "no project 1")
	outsider.do("GET ~/datasets").has("items", "[]")
}
