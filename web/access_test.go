package web

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/db"
)

// things is one of everything, owned by one member, by the path segment that comes before its id.
type things map[string]string

func (s *site) makeThings(member, admin *client) things {
	dataset := member.upload()
	run := member.run(dataset, lineSpec)
	share := member.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, run)).want(201)
	invitation := admin.json("POST ~/invitations", `{"role": "viewer"}`).want(201)
	user := fmt.Sprint(must(s.store.AddUser(context.Background(), db.Account{Name: fmt.Sprint("user ", run), Role: db.Member})).ID)
	// A run in service cannot be deleted, so the name gets one of its own.
	served := member.run(dataset, lineSpec)
	name := fmt.Sprint("model-", served)
	member.json("PUT ~/models/%s", fmt.Sprintf(`{"run": %d}`, served), name).want(200)
	return things{
		"models": name, "served": fmt.Sprint(served),
		"datasets": fmt.Sprint(dataset), "runs": fmt.Sprint(run), "users": user, "people": user,
		"comments": member.json("POST ~/runs/%d/comments", `{"text": "Mine."}`, run).want(201).text("id"),
		"projects": member.json("POST ~/projects", `{"name": "Mine"}`).want(201).text("id"),
		"shares":   share.text("id"), "s": path.Base(share.text("url")),
		"invitations": invitation.text("id"), "invite": path.Base(invitation.text("url")),
		"samples": "penguins", "new": "train",
		"tokens": member.json("POST ~/tokens", `{"name": "spare"}`).want(201).text("id"),
	}
}

var parameter = regexp.MustCompile(`[^/]+/\{[^}]+\}`)

// try makes a well-formed request for a route.
func (c *client) try(route string, of things) *reply {
	request := parameter.ReplaceAllStringFunc(route, func(match string) string {
		noun, _, _ := strings.Cut(match, "/")
		return noun + "/" + cmp.Or(of[noun], "1")
	})
	fill := strings.NewReplacer("{dataset}", of["datasets"], "{run}", of["runs"], "{served}", of["served"]).Replace
	switch method, target, _ := strings.Cut(request, " "); {
	case method == http.MethodGet || method == http.MethodDelete:
		return c.send(request+fill("?force=true&name=x&run={run}"), "", "")
	case slices.Contains(takesFile, route):
		return c.file(request, "small.csv", smallCSV)
	case strings.HasPrefix(target, "~"):
		return c.send(request, "application/json", fill(cmp.Or(jsonBodies[route], `{"name": "x"}`)))
	default:
		fields := slices.Clone(formFields)
		for i := range fields {
			fields[i] = fill(fields[i])
		}
		return c.form(target+"?name=x", fields...)
	}
}

// levels walks the router, and gives each route's rule.
func (s *site) levels() map[string]level {
	written := map[string]level{}
	for need, routes := range rules {
		for _, route := range routes {
			written[route] = need
		}
	}
	found := map[string]level{}
	must(0, chi.Walk(s.router, func(method, pattern string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		route := method + " " + strings.Replace(pattern, "/api/v1", "~", 1)
		need, listed := written[route]
		switch {
		case listed || isSharePage(route):
			found[route] = need
		case method == http.MethodGet:
			found[route] = signedIn
		default:
			s.t.Errorf("%s has no rule: add it to access_rules_test.go", route)
		}
		delete(written, route)
		return nil
	}))
	for route := range written {
		s.t.Errorf("%s has a rule, but is not a route", route)
	}
	return found
}

// commits gives a number that changes whenever anything is written to the database.
func (s *site) commits() func() int {
	watcher := must(sql.Open("sqlite", s.Dir()+"/foldwise.db"))
	watcher.SetMaxOpenConns(1)
	s.t.Cleanup(func() { watcher.Close() })
	return func() (version int) {
		must(0, watcher.QueryRow(`PRAGMA data_version`).Scan(&version))
		return version
	}
}

// settle cancels what earlier requests started, so that nothing writes in the background.
func (s *site) settle() {
	for _, run := range must(s.store.ActiveRuns(context.Background())) {
		must(0, s.queue.Cancel(context.Background(), run.ID))
	}
	eventually(s.t, func() bool {
		waiting, running := s.queue.Load()
		return waiting+running == 0
	})
}

func (r *reply) asksToSignIn() bool {
	return r.status == http.StatusUnauthorized || r.status == http.StatusSeeOther && strings.HasPrefix(r.header.Get("Location"), "/sign-in")
}

var destructive = regexp.MustCompile(`^DELETE |/(delete|erase|revoke|remove)$`)

// erases matches the routes that act on something in the bin.
var erases = regexp.MustCompile(`/(\w+)/\{id\}/erase$|/bin/(\w+)/`)

func TestEveryRouteAsEveryVisitor(t *testing.T) {
	s := start(t, Config{})
	s.stopMaintaining()
	s.maintaining.Wait()
	admin, member := s.join("admin", db.Admin), s.join("member", db.Member)
	of, commits := s.makeThings(member, admin), s.commits()
	// The holder of a link has opened it, and offers its token wherever a credential could go.
	holder := s.stranger().with("Referer", s.url+"/s/"+of["s"]).with("Authorization", "Bearer "+of["s"])
	holder.cookies["foldwise"] = of["s"]
	holder.do("GET /s/%s", of["s"])
	visitors := []struct {
		name string
		has  level
		*client
	}{
		{"a stranger", anyone, s.stranger()},
		{"a link's holder", anyone, holder},
		{"a viewer", signedIn, s.join("viewer", db.Viewer)},
		{"another member", creator, s.join("other", db.Member)},
		{"the owner", owner, member},
		{"an admin", manager, admin},
	}
	levels := s.levels()
	// The routes that destroy come last, so that the holder's link is live for the others.
	routes := slices.SortedFunc(maps.Keys(levels), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(destructive.FindString(a)), len(destructive.FindString(b))), cmp.Compare(a, b))
	})
	for _, route := range routes {
		for _, v := range visitors {
			if noun := erases.FindStringSubmatch(route); noun != nil {
				member.do("DELETE ~/%s/%s?force=true", noun[1]+noun[2], of[noun[1]+noun[2]])
			}
			before := commits()
			got := v.try(route, of)
			switch allowed := v.has >= levels[route]; {
			case got.status == 0 || got.status >= 500:
				t.Errorf("%s as %s: status %d: %.300s", route, v.name, got.status, got.body)
			case levels[route] == anyone:
				if got.asksToSignIn() {
					t.Errorf("%s asks %s to sign in", route, v.name)
				}
			case allowed:
				if got.status == http.StatusForbidden || got.asksToSignIn() && route != "POST /sign-out" {
					t.Errorf("%s refuses %s", route, v.name)
				}
				if s.settle(); destructive.MatchString(route) && got.status < 400 {
					of = s.makeThings(member, admin)
				}
			case v.has == anyone && !got.asksToSignIn(), v.has != anyone && got.status != http.StatusForbidden:
				t.Errorf("%s does not refuse %s: status %d: %.200s", route, v.name, got.status, got.body)
			case commits() != before:
				t.Errorf("%s refused %s, but wrote something", route, v.name)
			}
		}
	}
}

func TestTokensAreTheirOwnersAlone(t *testing.T) {
	s := start(t, Config{})
	admin, member := s.join("admin", db.Admin), s.join("member", db.Member)
	mine := member.do("GET ~/tokens").has("items.1", "").text("items.0.id")
	admin.do("DELETE ~/tokens/%s", mine).want(404)
	member.do("DELETE ~/tokens/%s", mine).want(204)
	member.do("GET ~/me").want(401)
}
