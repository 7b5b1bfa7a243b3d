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
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

func fileOf(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	return must(path, os.WriteFile(path, content, 0o600))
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
		return fileOf(t, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}))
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

// doesATask has a pool and a worker, both with the given credentials, do one task.
func doesATask(t *testing.T, b *broker, config Config) {
	t.Helper()
	c := clusterOn(t, b, config)
	c.hire("trusted", 1, shout)
	c.begin("a").want(t, "A")
}

func TestNKeys(t *testing.T) {
	t.Parallel()
	user, stranger := must(nkeys.CreateUser()), must(nkeys.CreateUser())
	b := newBroker(t, func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: must(user.PublicKey())}} })
	url := "nats://" + b.address()
	doesATask(t, b, Config{NKey: fileOf(t, must(user.Seed()))})
	_ = wantRefusal(t, Config{URL: url, Patient: true}, "Check the credentials")
	_ = wantRefusal(t, Config{URL: url, NKey: fileOf(t, must(stranger.Seed())), Patient: true}, "Check the credentials")
	_ = wantRefusal(t, Config{URL: url, NKey: fileOf(t, []byte("no seed"))}, "--nats-nkey")
}

func TestCredentialsFiles(t *testing.T) {
	t.Parallel()
	operator, accounts := must(nkeys.CreateOperator()), &server.MemAccResolver{}
	newAccount := func(storage int64) nkeys.KeyPair {
		account := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(account.PublicKey()))
		claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: storage, MemoryStorage: storage, Streams: storage, Consumer: storage}
		return must(account, accounts.Store(claims.Subject, must(claims.Encode(operator))))
	}
	credentials := func(account nkeys.KeyPair) string {
		user := must(nkeys.CreateUser())
		return fileOf(t, must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed()))))
	}
	system, team, withoutStorage := newAccount(0), newAccount(jwt.NoLimit), newAccount(0)
	b := newBroker(t, func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver, o.SystemAccount = []string{must(operator.PublicKey())}, accounts, must(system.PublicKey())
	})
	url := "nats://" + b.address()
	doesATask(t, b, Config{Credentials: credentials(team)})
	_ = wantRefusal(t, Config{URL: url, Credentials: credentials(must(nkeys.CreateAccount())), Patient: true}, "Check the credentials")
	_ = wantRefusal(t, Config{URL: url, Credentials: credentials(withoutStorage)}, "JetStream")
	_ = wantRefusal(t, Config{URL: url, Credentials: filepath.Join(t.TempDir(), "absent"), Patient: true}, "absent")
}
