package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/web"
)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeCertificate writes the certificate for loopback that package httptest carries, and its key.
func writeCertificate(t *testing.T, dir string) {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	certificate := server.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	noError(t, err)
	for name, block := range map[string]*pem.Block{"cert.pem": {Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}, "key.pem": {Type: "PRIVATE KEY", Bytes: key}} {
		noError(t, os.WriteFile(filepath.Join(dir, name), pem.EncodeToMemory(block), 0o600))
	}
}

// behindNginx serves the application at a path, over TLS, through nginx as the manual configures it.
// The manual's larger buffers are left out, so that the pages are held to nginx's defaults.
func behindNginx(t *testing.T) *site {
	program, err := exec.LookPath("nginx")
	if err != nil {
		t.Skip("nginx is not installed, so the test behind it is skipped.")
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	address := free.Addr().String()
	public, err := url.Parse("https://" + address + "/team")
	noError(t, err)
	s := startSite(t, "", web.Config{BaseURL: public, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})

	manual, err := os.ReadFile("../docs/team.md")
	noError(t, err)
	_, block, _ := strings.Cut(string(manual), "```nginx\n")
	block, _, _ = strings.Cut(block, "```")
	dir := t.TempDir()
	block = strings.NewReplacer("listen 443", "listen "+address, "/etc/ssl/foldwise", dir, "location /", "location /team/", "http://127.0.0.1:8080", s.url).Replace(block)
	block = regexp.MustCompile(`(?m)^.*large_client_header_buffers.*$`).ReplaceAllString(block, "")
	config := "daemon off; master_process off; pid nginx.pid; events {} http { access_log off;\n"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		config += kind + "_temp_path " + kind + ";\n"
	}
	writeCertificate(t, dir)
	noError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config+block+"}"), 0o600))

	nginx := exec.Command(program, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = t.Output()
	free.Close()
	noError(t, nginx.Start())
	t.Cleanup(func() { _, _ = nginx.Process.Kill(), nginx.Wait() })
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			conn.Close()
			s.url = public.String()
			return s
		}
	}
	t.Fatal("nginx did not start")
	return nil
}

// wideTable has 70 predictors whose names together are longer than nginx allows an address to be.
func wideTable() []byte {
	const columns = 70
	var csv strings.Builder
	for j := range columns {
		fmt.Fprintf(&csv, "Q%02d%s,", j, strings.Repeat(" how satisfied were you", 6))
	}
	csv.WriteString("score\n")
	for i := range 150 {
		for j := range columns {
			fmt.Fprintf(&csv, "%d,", (i*i*(j+3)+i*j*j+7*i)%101)
		}
		fmt.Fprintf(&csv, "%d.5\n", (i*i*3+7*i)%101+i%3)
	}
	return []byte(csv.String())
}

func TestThePagesBehindNginx(t *testing.T) {
	t.Parallel()
	s := behindNginx(t)
	setup, err := s.server.Load().SetupPath(t.Context())
	b := newBrowser(t, s)
	b.must(err)
	b.open(setup)
	b.join("admin")
	b.leave(func() { b.upload("survey.csv", wideTable()) })
	b.open("/datasets/1/new/train?spec=" + url.QueryEscape(`{"kind": "train", "formula": "score ~ .", "models": [{"method": "lm"}], "explain": false}`))
	b.follow("Run")
	b.await(".verdict")

	b.follow("Predict")
	b.await(".prediction")
	before := b.text(".prediction")
	b.fill("Q00", "99")
	b.until(js(`document.querySelector(".prediction").innerText !== %s && location.search.includes("=99")`, before))
	changed := b.text(".prediction")
	b.reload()
	b.until(js(`document.querySelector(".prediction").innerText === %s`, changed))

	b.open("/runs/1/about")
	b.follow("Make a link")
	b.see(s.url + "/s/")
	b.press("Download")
	b.press("The whole run")
	b.downloaded("*.zip")
}
