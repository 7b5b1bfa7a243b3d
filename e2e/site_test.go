package e2e

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// site is the whole application on loopback, with a data directory of its own.
type site struct {
	t *testing.T
	// url is its address, without a final slash.
	url    string
	config web.Config
	server atomic.Pointer[web.Server]
}

// startSite serves the application under a base path, which may be empty.
func startSite(t *testing.T, base string, config web.Config) *site {
	t.Helper()
	s := &site{t: t, config: config}
	s.config.Dir, s.config.Log = t.TempDir(), slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	listener := httptest.NewServer(s)
	if s.url = listener.URL + base; base != "" {
		s.config.BaseURL, _ = url.Parse(s.url)
	}
	s.start()
	t.Cleanup(func() {
		listener.CloseClientConnections()
		listener.Close()
		s.stop()
	})
	return s
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	server := s.server.Load()
	if server == nil {
		panic(http.ErrAbortHandler) // drops the connection, as a stopped server does
	}
	server.ServeHTTP(w, r)
}

func (s *site) start() {
	s.t.Helper()
	server, err := web.New(s.t.Context(), s.config)
	if err != nil {
		s.t.Fatal(err)
	}
	s.server.Store(server)
}

func (s *site) stop() {
	s.t.Helper()
	if server := s.server.Swap(nil); server != nil {
		if err := server.Close(); err != nil {
			s.t.Error(err)
		}
	}
}
