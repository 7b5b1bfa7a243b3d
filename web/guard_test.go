package web

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

func TestWithoutAccountsOnlyLoopbackNamesAreAnswered(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	for host, want := range map[string]int{
		"localhost:8080": 200, "LOCALHOST": 200, "127.0.0.1": 200, "[::1]:80": 200, "app.localhost": 200,
		"example.org": 403, "localhost.example.org": 403, "127.0.0.1.example.org": 403, "192.0.2.1:8080": 403,
	} {
		c.with("Host", host).do("GET ~/runs").want(want)
	}
	c.with("X-Forwarded-For", "192.0.2.1").do("GET ~/runs").problem(403, "proxy")
	if path := must(s.SetupPath(t.Context())); path != "" {
		t.Errorf("a server without accounts offers %s", path)
	}

	member := s.join("member", db.Member)
	c.do("GET ~/runs").problem(401, "Bearer")
	member.with("Host", "example.org").do("GET ~/runs").want(200)
}

func TestServerMeantForOthersIsClosedFromTheStart(t *testing.T) {
	for _, config := range []Config{
		{Exposed: true},
		{BaseURL: must(url.Parse("https://foldwise.example.org"))},
		{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}},
	} {
		c := start(t, config).stranger()
		c.do("GET ~/runs").problem(401, "Sign in")
		c.do("GET /healthz").want(200)
		c.do("GET /sign-in").want(200, "printed a link")
	}
}

func TestCrossOriginWritesAreRefused(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	const project = `{"name": "p"}`
	c.with("Sec-Fetch-Site", "cross-site").json("POST ~/projects", project).problem(403, "another site")
	c.with("Sec-Fetch-Site", "same-site").json("POST ~/projects", project).problem(403, "another site")
	c.with("Origin", "http://example.org").json("POST ~/projects", project).problem(403, "another site")
	c.with("Origin", s.url).json("POST ~/projects", project).want(201)
	page := c.with("Sec-Fetch-Site", "cross-site").do("GET /nowhere").want(404, "<html")
	if policy := page.header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'self';") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

func TestBaseURL(t *testing.T) {
	s := start(t, Config{BaseURL: must(url.Parse("https://example.org/tools/foldwise/"))})
	c := s.stranger().with("Origin", "https://example.org")
	// A proxy may pass the base on, or take it off.
	for _, base := range []string{"/tools/foldwise", ""} {
		c.do("GET %s/account", base).redirects("/tools/foldwise/sign-in?next=%2Faccount")
		c.do("GET %s/sign-in", base).want(200, `action="/tools/foldwise/sign-in"`, `src="/tools/foldwise/static/`)
	}
	joined := c.form(must(s.SetupPath(t.Context())), "name", "admin", "password", password).redirects("/tools/foldwise/")
	if cookie := must(http.ParseSetCookie(joined.header.Get("Set-Cookie"))); !cookie.Secure || cookie.Path != "/tools/foldwise/" {
		t.Errorf("the cookie is %v", cookie)
	}
	c.json("POST ~/invitations", `{"role": "viewer"}`).want(201, `"https://example.org/tools/foldwise/invite/`)
}

func TestForwardedHeadersAreBelievedOnlyFromTrustedProxies(t *testing.T) {
	s := start(t, Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}})
	for peer, want := range map[string]string{
		"192.0.2.1:5":    "https://example.org/ for 198.51.100.7:0",
		"198.51.100.9:5": "http://inner/ for 198.51.100.9:5",
	} {
		r := httptest.NewRequest(http.MethodGet, "http://inner/", nil)
		r.RemoteAddr = peer
		r.Header.Set("X-Forwarded-For", "203.0.113.66, 198.51.100.7, 192.0.2.2")
		r.Header.Set("X-Forwarded-Host", "example.org")
		r.Header.Set("X-Forwarded-Proto", "https")
		var got string
		s.unproxy(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			got = s.site.URL(r, "/") + " for " + r.RemoteAddr
		})).ServeHTTP(httptest.NewRecorder(), r)
		if got != want {
			t.Errorf("from %s: %s, want %s", peer, got, want)
		}
	}
}

// beginUpload sends the start of a form that claims to be length bytes long.
func (s *site) beginUpload(length int) net.Conn {
	contentType, body := fileForm("half.csv", strings.Repeat(smallCSV, 20))
	conn := must(net.Dial("tcp", strings.TrimPrefix(s.url, "http://")))
	s.t.Cleanup(func() { conn.Close() })
	must(fmt.Fprintf(conn, "POST /api/v1/datasets HTTP/1.1\r\nHost: localhost\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s",
		contentType, length, body[:len(body)-100]))
	return conn
}

func statusOn(conn net.Conn) int {
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestDroppedUploadLeavesNothing(t *testing.T) {
	s := start(t, Config{})
	conn := s.beginUpload(1 << 20)
	eventually(t, func() bool { return s.countFiles("staging") == 1 })
	conn.Close()
	eventually(t, func() bool { return s.countFiles("staging") == 0 })
	s.stranger().do("GET ~/datasets").has("items", "[]")
	if n := s.countFiles("files"); n != 0 {
		t.Errorf("%d files were stored", n)
	}
}

func TestStalledUploadTimesOut(t *testing.T) {
	s := start(t, Config{ClientTimeout: 500 * time.Millisecond})
	if status := statusOn(s.beginUpload(1 << 20)); status != http.StatusRequestTimeout {
		t.Errorf("status %d, want 408", status)
	}
	eventually(t, func() bool { return s.countFiles("staging") == 0 })
}

func TestLimitsOnUploadsNameTheirFlags(t *testing.T) {
	s := start(t, Config{Limits: table.Limits{Bytes: 1000, Columns: 2}})
	c := s.stranger()
	c.file("POST ~/datasets", "long.csv", "x\n"+strings.Repeat("1\n", 500)).problem(413, "1,000 bytes (--max-upload)")
	c.file("POST ~/datasets", "just.csv", "x\n"+strings.Repeat("1\n", 499)).want(201)
	c.file("POST ~/datasets", "wide.csv", smallCSV).problem(413, "--max-columns")
	if status := statusOn(s.beginUpload(1 << 30)); status != http.StatusRequestEntityTooLarge {
		t.Errorf("status %d for an upload that announces its size, want 413", status)
	}
}

func TestAnOversizedJSONRequestNamesItsLimit(t *testing.T) {
	c := start(t, Config{}).stranger()
	c.queue(c.upload(), `{"kind": "`+strings.Repeat("x", 8<<20)+`"}`).problem(413, "up to 8 MB")
}

func TestDeepSpecsNameTheirFlag(t *testing.T) {
	c := start(t, Config{Limits: table.Limits{Nesting: 10}}).stranger()
	data := c.upload()
	nested := func(open, inside, closing string, depth int) string {
		return strings.Repeat(open, depth) + inside + strings.Repeat(closing, depth)
	}
	c.queue(data, `{"kind": "prepare", "formula": "y ~ `+nested("(", "x", ")", 10)+`"}`).want(202)
	c.queue(data, nested("[", "", "]", 100_000)).problem(400, "--max-nesting")
	for _, depth := range []int{11, 5000} {
		c.queue(data, `{"kind": "prepare", "formula": "y ~ `+nested("(", "x", ")", depth)+`"}`).problem(413, "--max-nesting")
		c.queue(data, `{"kind": "prepare", "preprocess": `+nested("[", "", "]", depth)+`}`).problem(413, "--max-nesting")
	}
}

func TestFailureNeverLooksLikeSuccess(t *testing.T) {
	s := start(t, Config{Log: slog.New(slog.DiscardHandler)})
	s.router.Get("/api/panic", func(http.ResponseWriter, *http.Request) { panic("a private detail") })
	s.router.Get("/half", s.page(func(w http.ResponseWriter, _ *http.Request) error {
		must(io.WriteString(w, strings.Repeat(smallCSV, 100)))
		return io.ErrShortWrite
	}))
	s.stranger().do("GET /api/panic").problem(500, "no fault of yours")
	response, err := http.Get(s.url + "/half")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := io.ReadAll(response.Body); err == nil {
		t.Error("half a download ended cleanly")
	}
}
