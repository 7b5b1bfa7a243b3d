package remote

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/foldwise/foldwise/analytics/fault"
)

func wantRefusal(t *testing.T, config Config, words string) error {
	t.Helper()
	pool, err := Connect(t.Context(), config)
	if err == nil {
		pool.Close()
		t.Fatalf("connected, and wanted an error with %q", words)
	}
	if _, safe := fault.As(err); !safe || !strings.Contains(err.Error(), words) {
		t.Errorf("got %q, want a user's error with %q", err, words)
	}
	return err
}

func TestAnotherVersionIsRefusedByName(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	var itsLog record
	usual := c.config
	c.config.version, c.config.Log = "0.0.9 old", slog.New(slog.NewTextHandler(&itsLog, nil))
	defer must(Connect(t.Context(), c.config)).Close() // so that its own version has a consumer too
	old := c.hire("attic", 1, shout)
	c.config = usual

	r := c.begin("a")
	const refusal = "Worker attic is refused: it has version 0.0.9 old"
	c.awaitStage(refusal)
	eventually(t, "both logs to say so", func() bool { return c.log.has(refusal) && itsLog.has(refusal) })
	if load := c.pool.Status().Load(); load != (Load{Refused: 1}) {
		t.Errorf("the load is %+v", load)
	}
	c.hire("new", 1, shout)
	r.want(t, "A")
	if old.finished.Load() > 0 {
		t.Error("the old worker did a task")
	}
}

func TestStartingBeforeTheBroker(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.stop()
	_ = wantRefusal(t, c.config, "NATS cannot be reached at "+c.address())
	c.config.Patient = true
	c.pool = must(Connect(t.Context(), c.config))
	defer c.pool.Close()
	c.hire("early", 1, shout)
	r := c.begin("a")
	c.awaitStage("cannot be reached")
	c.start()
	r.want(t, "A")
}

func TestABrokerWithoutJetStream(t *testing.T) {
	t.Parallel()
	b := newBroker(t, func(o *server.Options) { o.JetStream = false })
	_ = wantRefusal(t, Config{URL: "nats://" + b.address(), Patient: true}, "nats-server -js")
}
