// Package web puts the application together behind one HTTP handler: the routes, and the guards
// that every request passes.
//
// It is the application's wiring, not an API: its names may change in any release.
package web

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/handlers/account"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/internal/jobs"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// DefaultClientTimeout is the default of [Config.ClientTimeout].
const DefaultClientTimeout = time.Minute

// SpareThreads is how far GOMAXPROCS should exceed the queue's budget, so that a request starts at
// once while fits use all of that.
const SpareThreads = 2

// stopGrace is how long Close waits for runs to notice that the server is stopping.
const stopGrace = 3 * time.Second

// Config describes a server. All but Dir may be left zero.
type Config struct {
	Dir        string
	CacheBytes int64
	Limits     table.Limits
	Queue      jobs.Config
	// Workers, if set, do the runs' tasks. Close the pool after the server.
	Workers *remote.Pool
	// Exposed says that the server listens beyond loopback, which turns accounts on.
	Exposed bool
	// BaseURL is the address at which people reach the server. One that is not on loopback turns
	// accounts on.
	BaseURL *url.URL
	// TrustedProxies may set X-Forwarded-For, -Host and -Proto. Having any turns accounts on.
	TrustedProxies []netip.Prefix
	// OIDC, if it has an issuer, turns accounts on.
	OIDC account.OIDC
	// ClientTimeout is how long a client may stall while it sends or receives.
	ClientTimeout time.Duration
	Log           *slog.Logger
}

func (c *Config) meantForOthers() bool {
	return c.Exposed || len(c.TrustedProxies) > 0 || c.OIDC.Issuer != "" || c.BaseURL != nil && !isLoopback(c.BaseURL.Host)
}

// Server is the whole application on one data directory.
type Server struct {
	config Config
	store  *db.Store
	queue  *jobs.Queue
	app    *app.App
	site   *handlers.Site
	router chi.Router

	resends resends
	// closed is set once accounts are on. They never go off again while the server runs.
	closed atomic.Bool

	stopMaintaining context.CancelFunc
	maintaining     sync.WaitGroup
}

// New opens a data directory and starts its queue.
func New(ctx context.Context, config Config) (*Server, error) {
	config.Log = cmp.Or(config.Log, slog.Default())
	config.ClientTimeout = cmp.Or(config.ClientTimeout, DefaultClientTimeout)
	store, err := db.Open(ctx, config.Dir, db.Options{Serve: true, CacheBytes: config.CacheBytes})
	if err != nil {
		return nil, err
	}
	if config.Workers != nil {
		config.Queue.Dispatch = config.Workers.Dispatch
	}
	config.Queue.Limits = cmp.Or(config.Queue.Limits, analysis.DefaultLimits())
	config.Queue.Limits.Columns = config.Limits.Columns
	queue, err := jobs.Start(ctx, store, config.Queue, config.Log)
	if err != nil {
		store.Close()
		return nil, err
	}
	s := &Server{config: config, store: store, queue: queue}
	config.Limits.Nesting = cmp.Or(config.Limits.Nesting, table.DefaultLimits().Nesting)
	s.app = app.New(store, queue, app.Config{Limits: config.Limits, Workers: config.Workers})
	s.site = &handlers.Site{App: s.app, BaseURL: config.BaseURL, Log: config.Log}
	s.closed.Store(config.meantForOthers())
	s.router = s.newRouter()
	ctx, s.stopMaintaining = context.WithCancel(context.WithoutCancel(ctx))
	s.maintaining.Go(func() { store.Maintain(ctx, config.Log) })
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.router.ServeHTTP(w, r) }

// Dir is the data directory's absolute path.
func (s *Server) Dir() string { return s.store.Dir() }

// SetupPath makes the one-time link for the first admin, and gives its path. That is empty if
// accounts are off or there is an admin.
func (s *Server) SetupPath(ctx context.Context) (string, error) {
	if on, err := s.accountsOn(ctx); !on || err != nil {
		return "", err
	}
	if managed, err := s.store.HasAdmin(ctx); managed || err != nil {
		return "", err
	}
	secret, err := s.store.AddInvitation(ctx, &db.Invitation{Purpose: db.Setup, Role: db.Admin})
	return handlers.InvitationPath(secret), err
}

// Close pauses the running runs and releases the data directory.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	s.queue.Stop(ctx)
	s.stopMaintaining()
	s.maintaining.Wait()
	s.app.StoreTraffic()
	return s.store.Close()
}
