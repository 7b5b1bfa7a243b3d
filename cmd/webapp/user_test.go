package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// inDataDir runs a command line on a data directory, and gives all that it printed.
func inDataDir(t *testing.T, dir, input, line string, wantCode int, wantWords string) string {
	t.Helper()
	var out strings.Builder
	code := execute(t.Context(), console{strings.NewReader(input), &out, &out}, append(strings.Fields(line), "--data-dir", dir))
	if code != wantCode || !strings.Contains(out.String(), wantWords) {
		t.Errorf("%s: exit %d, %q; want %d and %q", line, code, &out, wantCode, wantWords)
	}
	return out.String()
}

func TestUserBackupAndRestoreBesideARunningServer(t *testing.T) {
	dir := t.TempDir()
	server, err := web.New(t.Context(), web.Config{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	answers := func(r *http.Request, want int) {
		t.Helper()
		got := httptest.NewRecorder()
		if server.ServeHTTP(got, r); got.Code != want {
			t.Errorf("%s: status %d, want %d", r.URL, got.Code, want)
		}
	}
	withToken := func(token string) *http.Request {
		r := httptest.NewRequest(http.MethodGet, "http://localhost/api/v1/runs", nil)
		r.Header.Set("Authorization", "Bearer "+token)
		return r
	}
	answers(withToken("none"), http.StatusOK)
	inDataDir(t, dir, "", "serve --addr 127.0.0.1:0", 1, "Another Foldwise server")
	inDataDir(t, dir, "long enough\n", "user add first", 2, "--role is missing")
	inDataDir(t, dir, "long enough\n", "user add first --role boss", 2, "admin, member or viewer")
	inDataDir(t, dir, "", "user add first --role admin", 1, "A password needs")
	inDataDir(t, dir, "long enough\n", "user add first --role admin", 0, "Added first")
	inDataDir(t, dir, "long enough", "user --role viewer add second", 0, "Added second")
	inDataDir(t, dir, "long enough", "user add First --role viewer", 1, "that name")
	inDataDir(t, dir, "", "user token third", 1, `no user named "third"`)
	token := inDataDir(t, dir, "", "user token second", 0, "fw_")
	answers(withToken("none"), http.StatusUnauthorized)
	answers(withToken(strings.TrimSuffix(token, "\n")), http.StatusOK)

	inDataDir(t, dir, "a new password\r\n", "user password second", 0, "")
	signIn := httptest.NewRequest(http.MethodPost, "/sign-in", strings.NewReader("name=second&password=a+new+password"))
	signIn.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	answers(signIn, http.StatusSeeOther)
	inDataDir(t, dir, "", "user role second --role member", 0, "")

	t.Chdir(t.TempDir())
	inDataDir(t, dir, "", "backup all.zip", 0, "Backed up")
	inDataDir(t, dir, "", "user remove first", 1, "only admin")
	inDataDir(t, dir, "", "user remove second", 0, "")
	answers(withToken(strings.TrimSpace(token)), http.StatusUnauthorized)
	inDataDir(t, dir, "long enough", "user add Second --role viewer", 1, "was removed had that name")
	inDataDir(t, dir, "", "restore all.zip", 1, "not empty")
	inDataDir(t, "copy", "", "restore missing.zip", 1, "missing.zip")
	inDataDir(t, "copy", "", "restore all.zip", 0, "Restored")
	inDataDir(t, "copy", "", "user list", 0, "first   admin\nsecond  member\n")
}
