package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/foldwise/foldwise/db"
)

// The line y = 2x + 1, and a class that x nearly decides.
var smallCSV = func() string {
	csv := "x,y,big\n"
	for x := range 40 {
		csv += fmt.Sprintf("%d,%d,%t\n", x%20, 2*(x%20)+1, x%20 >= 10 != (x%9 == 0))
	}
	return csv
}()

const (
	lineSpec    = `{"kind": "train", "formula": "y ~ x", "models": [{"method": "lm"}], "explain": false}`
	classSpec   = `{"kind": "train", "formula": "big ~ x", "models": [{"method": "glm"}], "explain": false}`
	prepareSpec = `{"kind": "prepare", "preprocess": ["center"]}`
	// slowSpec keeps every core busy for minutes.
	slowSpec = `{"kind": "train", "formula": "y ~ x", "models": [{"method": "rf", "params": {"ntree": 5000}}], "resampling": {"method": "boot", "number": 2000}}`
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// site is the real application, on a real directory and a loopback port.
type site struct {
	*Server
	t    testing.TB
	url  string
	stop func()
}

func start(t testing.TB, config Config) *site {
	t.Helper()
	if config.Dir == "" {
		config.Dir = t.TempDir()
	}
	if config.Log == nil {
		config.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	}
	server, err := New(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	listening := httptest.NewServer(server)
	stop := sync.OnceFunc(func() {
		listening.Close()
		server.Close()
	})
	t.Cleanup(stop)
	return &site{Server: server, t: t, url: listening.URL, stop: stop}
}

// client is one visitor. It keeps cookies, and follows no redirect.
type client struct {
	site    *site
	user    db.User
	header  http.Header
	cookies map[string]string
}

func (s *site) stranger() *client {
	return &client{site: s, header: http.Header{}, cookies: map[string]string{}}
}

// join makes a user, and a client with their token.
func (s *site) join(name string, role db.Role) *client {
	c := s.stranger()
	c.user = *must(s.store.AddUser(context.Background(), db.Account{Name: name, Role: role}))
	_, token, err := s.store.AddToken(context.Background(), c.user.ID, "test", "")
	c.header.Set("Authorization", "Bearer "+must(token, err))
	return c
}

// with is the same visitor, sending one more header.
func (c *client) with(name, value string) *client {
	other := *c
	other.header = c.header.Clone()
	other.header.Set(name, value)
	return &other
}

type reply struct {
	t       testing.TB
	request string
	status  int
	header  http.Header
	body    string
}

// send makes a request such as "POST /runs/3". A leading "~" on the path stands for /api/v1.
func (c *client) send(route, contentType, body string) *reply {
	method, path, _ := strings.Cut(route, " ")
	if rest, ok := strings.CutPrefix(path, "~"); ok {
		path = "/api/v1" + rest
	}
	request := must(http.NewRequest(method, c.site.url+strings.TrimPrefix(path, c.site.url), strings.NewReader(body)))
	request.Header = c.header.Clone()
	request.Header.Set("Content-Type", contentType)
	if host := c.header.Get("Host"); host != "" {
		request.Host = host
	}
	for name, value := range c.cookies {
		request.AddCookie(&http.Cookie{Name: name, Value: value})
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return &reply{t: c.site.t, request: route, body: err.Error()}
	}
	defer response.Body.Close()
	for _, cookie := range response.Cookies() {
		c.cookies[cookie.Name] = cookie.Value
	}
	return &reply{c.site.t, route, response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

// do sends no body, to a route that may have format verbs.
func (c *client) do(route string, args ...any) *reply {
	return c.send(fmt.Sprintf(route, args...), "", "")
}

func (c *client) json(route, body string, args ...any) *reply {
	return c.send(fmt.Sprintf(route, args...), "application/json", body)
}

// form posts names and values.
func (c *client) form(path string, pairs ...string) *reply {
	values := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		values.Add(pairs[i], pairs[i+1])
	}
	return c.send("POST "+path, "application/x-www-form-urlencoded", values.Encode())
}

func fileForm(name, content string) (contentType, body string) {
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	must(io.WriteString(must(form.CreateFormFile("file", name)), content))
	form.Close()
	return form.FormDataContentType(), buffer.String()
}

func (c *client) file(route, name, content string) *reply {
	contentType, body := fileForm(name, content)
	return c.send(route, contentType, body)
}

func (c *client) upload() int64 {
	c.site.t.Helper()
	return c.file("POST ~/datasets", "small.csv", smallCSV).want(201).id()
}

func (c *client) queue(dataset int64, spec string) *reply {
	return c.json("POST ~/runs", fmt.Sprintf(`{"dataset": %d, "spec": %s}`, dataset, spec))
}

// run does a run to its end.
func (c *client) run(dataset int64, spec string) int64 {
	c.site.t.Helper()
	id := c.queue(dataset, spec).want(202).id()
	c.await(id, db.Done)
	return id
}

// await waits for a status, and fails if the run ends with another.
func (c *client) await(run int64, want db.Status) *reply {
	c.site.t.Helper()
	var r *reply
	eventually(c.site.t, func() bool {
		r = c.do("GET ~/runs/%d", run).want(200)
		status := db.Status(r.text("status"))
		return status == want || !status.Active()
	})
	return r.has("status", string(want))
}

func eventually(t testing.TB, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain")
		}
	}
}

func (s *site) countFiles(dir string) int { return len(must(os.ReadDir(s.Dir() + "/" + dir))) }

// want checks the status, and that the body holds some texts.
func (r *reply) want(status int, texts ...string) *reply {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("%s: status %d, want %d: %.600s", r.request, r.status, status, r.body)
	}
	for _, text := range texts {
		if !strings.Contains(r.body, text) {
			r.t.Errorf("%s: no %q in %.600s", r.request, text, r.body)
		}
	}
	return r
}

// problem checks for a problem document.
func (r *reply) problem(status int, words string) {
	r.t.Helper()
	r.want(status).has("status", fmt.Sprint(status))
	if r.header.Get("Content-Type") != "application/problem+json" || !strings.Contains(r.text("detail"), words) {
		r.t.Errorf("%s: %s %s, want a problem with %q", r.request, r.header.Get("Content-Type"), r.body, words)
	}
}

// text gives the JSON at a path such as "rows.0.prediction", with a string unquoted, or "".
func (r *reply) text(path string) string {
	value := json.RawMessage(r.body)
	for step := range strings.SplitSeq(path, ".") {
		fields := map[string]json.RawMessage{}
		var items []json.RawMessage
		if json.Unmarshal(value, &fields) != nil && json.Unmarshal(value, &items) == nil {
			for i, item := range items {
				fields[fmt.Sprint(i)] = item
			}
		}
		value = fields[step]
	}
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

func (r *reply) has(path, want string) *reply {
	r.t.Helper()
	if got := r.text(path); got != want {
		r.t.Fatalf("%s: %s is %q, want %q: %.600s", r.request, path, got, want, r.body)
	}
	return r
}

func (r *reply) id() (id int64) {
	must(fmt.Sscan(r.text("id"), &id))
	return id
}
