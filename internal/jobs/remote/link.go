package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/foldwise/foldwise/analytics/fault"
)

const (
	callTimeout = 5 * time.Second
	redialWait  = time.Second
	retryWait   = 250 * time.Millisecond
	// NATS gives up a connection after two unanswered pings, by default two minutes apart.
	pingInterval = 10 * time.Second
)

// link is a connection to NATS that repairs itself.
type link struct {
	config    Config
	dialling  []nats.Option
	connected atomic.Pointer[connection]
	hosts     string
	version   string
	log       *slog.Logger
	// open lasts until the link is closed.
	open context.Context
	end  context.CancelFunc

	mu            sync.Mutex
	subscriptions map[*subscription]bool
	current       context.Context
	endSpell      context.CancelFunc
}

func dial(c Config, name string) (*link, error) {
	hosts, err := c.hosts()
	if err != nil {
		return nil, err
	}
	options, err := c.security()
	if err != nil {
		return nil, err
	}
	build, err := thisBuild()
	if err != nil {
		return nil, fmt.Errorf("identify this build: %w", err)
	}
	l := &link{
		config: c, hosts: hosts, version: cmp.Or(c.version, build), log: cmp.Or(c.Log, slog.New(slog.DiscardHandler)),
		subscriptions: map[*subscription]bool{},
	}
	l.open, l.end = context.WithCancel(context.Background())
	l.current, l.endSpell = context.WithCancel(context.Background())
	l.dialling = slices.Concat(options, l.options(name))

	conn, err := nats.Connect(c.URL, l.dialling...)
	_, network := errors.AsType[*net.OpError](err)
	// A proxy in front of a broker that is down accepts the connection, and then closes it.
	unreachable := network || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
	if unreachable && c.Patient {
		l.log.Warn("NATS cannot be reached; trying until it can", "nats", hosts)
		conn, err = nats.Connect(c.URL, append(l.dialling, nats.RetryOnFailedConnect(true))...)
	}
	switch {
	case err != nil && unreachable:
		return nil, fault.New(fault.Unavailable, "NATS cannot be reached at %s (%v). Start it with nats-server -js, or correct --nats.", hosts, err)
	case err != nil:
		return nil, fault.New(fault.Unavailable, "Cannot connect to NATS at %s (%v). Check the credentials and certificates.", hosts, err)
	}
	return l, l.adopt(conn)
}

func (l *link) options(name string) []nats.Option {
	return []nats.Option{
		nats.Name(name),
		nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(), nats.ReconnectWait(retryWait), nats.PingInterval(pingInterval),
		nats.ReconnectBufSize(-1), // a message sent late would be stale, and all that matters is sent again
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			l.log.Warn("NATS cannot be reached; trying until it can", "nats", l.hosts, "error", err)
			l.mu.Lock()
			defer l.mu.Unlock()
			l.endSpell()
		}),
		nats.ClosedHandler(func(closed *nats.Conn) { go l.redial(closed) }),
		nats.ReconnectHandler(func(*nats.Conn) { l.log.Info("NATS is back", "nats", l.hosts) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			l.log.Warn("NATS reported an error", "nats", l.hosts, "error", err)
		}),
	}
}

// spell is a context that lasts as long as the connection is unbroken.
func (l *link) spell() context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current.Err() != nil && l.conn().IsConnected() {
		l.current, l.endSpell = context.WithCancel(context.Background())
	}
	return l.current
}

// try calls f once, and cuts it short if the connection breaks: its answer would never come.
func (l *link) try(ctx context.Context, timeout time.Duration, f func(context.Context) error) error {
	if !l.conn().IsConnected() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	defer context.AfterFunc(l.spell(), cancel)()
	return f(ctx)
}

func (l *link) close() {
	l.mu.Lock()
	l.end()
	l.mu.Unlock()
	_ = l.conn().FlushTimeout(time.Second) // nothing depends on the last messages
	l.conn().Close()
}

// refusals tells JetStream's lasting refusal, such as a full disk, from an outage, which is waited
// out. A broker that is stopping or starting refuses too, but only briefly.
type refusals int

const lastingRefusals = 4

// Codes of errors that a cluster gives while it chooses leaders or waits for a server.
const (
	codeIncomplete      jetstream.ErrorCode = 10004
	codeNotAvailable    jetstream.ErrorCode = 10008
	codeNotLeader       jetstream.ErrorCode = 10009
	codeStreamOffline   jetstream.ErrorCode = 10118
	codeConsumerOffline jetstream.ErrorCode = 10119
)

// lasting is given each try's outcome, and gives an error once it is time to stop trying.
func (n *refusals) lasting(err error) error {
	refusal, refused := errors.AsType[*jetstream.APIError](err)
	if refused {
		switch refusal.ErrorCode {
		case codeIncomplete, codeNotAvailable, codeNotLeader, codeStreamOffline, codeConsumerOffline:
			refused = false
		}
	}
	if !refused {
		*n = 0
	} else if *n++; *n >= lastingRefusals {
		return fault.New(fault.Unavailable, "NATS refused the run's work: %s. Check JetStream's storage and limits, and --nats-replicas and --nats-max-bytes.", refusal.Description)
	}
	return nil
}

// pause waits, and reports whether ctx is still alive.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
