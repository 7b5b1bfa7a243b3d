package remote

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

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

func TestPasswordsAreNeverShown(t *testing.T) {
	t.Parallel()
	b := newBroker(t, func(o *server.Options) { o.Username, o.Password = "team", "sesame" })
	var shown record
	config := func(userinfo string) Config {
		return Config{URL: "nats://" + userinfo + "@" + b.address(), Log: slog.New(slog.NewTextHandler(&shown, nil))}
	}
	fmt.Fprintln(&shown, wantRefusal(t, config("team:sesame2"), "Check the credentials"))
	for _, userinfo := range []string{"team:sesame%zz", "sesame/x", "sesame,x", "team:sesame#", "sesame?"} {
		_, err := config(userinfo).hosts()
		if fmt.Fprintln(&shown, err); err == nil {
			t.Errorf("%q passed as an address", userinfo)
		}
	}
	pool := must(Connect(t.Context(), config("team:sesame")))
	defer pool.Close()
	b.stop()
	eventually(t, "the outage to be logged", func() bool { return shown.has("cannot be reached") })
	fmt.Fprintln(&shown, pool.Status(), wantRefusal(t, config("team:sesame"), "cannot be reached"))
	if shown.has("sesame") {
		t.Error("the password was shown")
	}
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	public, private, err := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	signed := must(x509.CreateCertificate(rand.Reader, template, template, must(public, err), private))
	write := func(kind string, content []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		return must(path, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), 0o600))
	}
	cert, key := write("CERTIFICATE", signed), write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private)))
	b := newBroker(t, func(o *server.Options) {
		o.TLSConfig = &tls.Config{Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
		o.TLSConfig.ClientCAs.AddCert(must(x509.ParseCertificate(signed)))
		o.TLSTimeout = 30
	})
	url := "tls://" + b.address()
	must(Connect(t.Context(), Config{URL: url, CA: cert, Cert: cert, Key: key})).Close()
	_ = wantRefusal(t, Config{URL: url, Cert: cert, Key: key, Patient: true}, "certificates")
	_ = wantRefusal(t, Config{URL: url, CA: cert, Cert: cert}, "go together")
}
