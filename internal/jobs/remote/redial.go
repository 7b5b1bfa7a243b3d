package remote

import (
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The client reconnects by itself after an outage. But it closes a connection for good when the broker
// sends an error that it does not know, so a link then dials a new one and subscribes again.

type connection struct {
	conn *nats.Conn
	js   jetstream.JetStream
}

func (l *link) conn() *nats.Conn        { return l.connected.Load().conn }
func (l *link) js() jetstream.JetStream { return l.connected.Load().js }

type subscription struct {
	subject string
	handle  nats.MsgHandler
	live    *nats.Subscription
}

// subscribe listens on a subject, on this connection and any later one, until cancel is called.
func (l *link) subscribe(subject string, handle nats.MsgHandler) (cancel func(), err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := &subscription{subject: subject, handle: handle}
	if s.live, err = l.conn().Subscribe(subject, handle); err != nil && !errors.Is(err, nats.ErrConnectionClosed) {
		return nil, err
	}
	l.subscriptions[s] = true
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.subscriptions, s)
		_ = s.live.Unsubscribe() // it fails only once its connection is closed
	}, nil
}

// adopt makes conn the link's connection. It closes conn if it fails.
func (l *link) adopt(conn *nats.Conn) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	js, err := jetstream.New(conn)
	for s := range l.subscriptions {
		if err == nil {
			s.live, err = conn.Subscribe(s.subject, s.handle)
		}
	}
	if err = errors.Join(err, l.open.Err()); err != nil {
		conn.Close()
		return err
	}
	l.connected.Store(&connection{conn: conn, js: js})
	return nil
}

func (l *link) redial(closed *nats.Conn) {
	if current := l.connected.Load(); current == nil || current.conn != closed {
		return
	}
	l.log.Warn("NATS closed the connection; dialling again", "nats", l.hosts, "error", closed.LastError())
	l.mu.Lock()
	l.endSpell()
	l.mu.Unlock()
	for pause(l.open, redialWait) {
		if conn, err := nats.Connect(l.config.URL, l.dialling...); err == nil && l.adopt(conn) == nil && !conn.IsClosed() {
			l.log.Info("NATS is back", "nats", l.hosts)
			return
		}
	}
}
