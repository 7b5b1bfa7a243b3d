package web

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"database/sql"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"testing"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers/account"
)

// glewlwydSchema is where Debian's package of Glewlwyd, an OpenID provider, keeps the script that makes
// a new database. Its manual gives the first admin's name and password.
const glewlwydSchema = "/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3"

// startGlewlwyd runs a provider of the test's own on loopback.
func startGlewlwyd(t *testing.T) *site {
	program, absent := exec.LookPath("glewlwyd")
	schema, err := os.ReadFile(glewlwydSchema)
	if absent != nil || err != nil {
		t.Skip("Debian's glewlwyd is not installed, so the test against a real provider is skipped.")
	}
	dir, free := t.TempDir(), must(net.Listen("tcp", "127.0.0.1:0"))
	database := must(sql.Open("sqlite", filepath.Join(dir, "provider.db")+"?_pragma=synchronous(0)"))
	must(database.Exec(string(schema)))
	database.Close()
	provider := &site{t: t, url: "http://" + free.Addr().String()}
	config := fmt.Sprintf(`port=%d; bind_address="127.0.0.1"; external_url=%q; login_url="login.html"; api_prefix="api";
		log_mode="console"; log_level="ERROR"; cookie_secure=0; session_key="provider"; admin_scope="g_admin"; profile_scope="g_profile";
		user_module_path="%[3]s/user"; client_module_path="%[3]s/client"; user_auth_scheme_module_path="%[3]s/scheme";
		user_middleware_module_path="%[4]s"; plugin_module_path="%[3]s/plugin"; hash_algorithm="SHA512";
		database={type="sqlite3"; path="%[4]s/provider.db";};`, free.Addr().(*net.TCPAddr).Port, provider.url, "/usr/lib/glewlwyd", dir)
	must(0, os.WriteFile(filepath.Join(dir, "provider.conf"), []byte(config), 0o600))
	process := exec.Command(program, "--config-file", filepath.Join(dir, "provider.conf"))
	process.Stdout, process.Stderr = t.Output(), t.Output()
	free.Close()
	must(0, process.Start())
	t.Cleanup(func() { _, _ = process.Process.Kill(), process.Wait() })
	eventually(t, func() bool { return provider.stranger().do("GET /config").status == http.StatusOK })
	return provider
}

func TestSigningInThroughARealProvider(t *testing.T) {
	provider := startGlewlwyd(t)
	issuer := provider.url + "/api/oidc"
	s := start(t, Config{OIDC: account.OIDC{Issuer: issuer, ClientID: "foldwise", ClientSecret: "aClientSecret", Domains: []string{"example.org"}}})

	key := must(rsa.GenerateKey(rand.Reader, 2048))
	private := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})
	public := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(&key.PublicKey))})
	operator := provider.stranger()
	operator.json("POST /api/auth", `{"username": "admin", "password": "password"}`).want(200)
	operator.json("POST /api/mod/plugin/", fmt.Sprintf(`{"module": "oidc", "name": "oidc", "display_name": "OIDC", "enabled": true, "parameters": {
		"iss": %q, "jwt-type": "rsa", "jwt-key-size": "256", "key": %q, "cert": %q, "jwks-show": true,
		"access-token-duration": 600, "refresh-token-duration": 600, "code-duration": 600, "refresh-token-rolling": false,
		"auth-type-code-enabled": true, "auth-type-token-enabled": false, "auth-type-id-token-enabled": true, "auth-type-none-enabled": false,
		"auth-type-password-enabled": false, "auth-type-client-enabled": false, "auth-type-refresh-enabled": true,
		"pkce-allowed": true, "pkce-required": true, "email-claim": "mandatory", "subject-type": "public", "allowed-scope": ["openid"]}}`,
		issuer, private, public)).want(200)
	operator.json("POST /api/client/", fmt.Sprintf(`{"client_id": "foldwise", "name": "Foldwise", "confidential": true, "password": "aClientSecret", "enabled": true,
		"redirect_uri": [%q], "authorization_type": ["code"], "token_endpoint_auth_method": ["client_secret_basic"], "scope": []}`, s.url+account.CallbackPath)).want(200)
	operator.json("POST /api/user/", `{"username": "analyst", "email": "analyst@example.org", "password": "their password", "scope": ["openid"], "enabled": true}`).want(200)

	there := provider.stranger()
	there.json("POST /api/auth", `{"username": "analyst", "password": "their password"}`).want(200)
	there.json("PUT /api/auth/grant/foldwise", `{"scope": "openid"}`).want(200)
	signIn := func(query string) (*client, *reply) {
		here := s.stranger()
		asked := here.do("GET /sign-in/oidc?%s", query).want(http.StatusSeeOther).header.Get("Location")
		return here, here.do("GET %s", there.do("GET %s&g_continue", asked).want(http.StatusFound).header.Get("Location"))
	}

	// This provider does not say that the address is verified, so its domain admits nobody.
	_, refused := signIn("")
	refused.want(http.StatusForbidden, "analyst@example.org has no account here")
	invitation := s.join("admin", db.Admin).json("POST ~/invitations", `{"role": "viewer"}`).text("url")
	for _, query := range []string{"invitation=" + path.Base(invitation), ""} {
		here, _ := signIn(query)
		here.do("GET ~/me").want(200).has("name", "analyst@example.org").has("role", "viewer")
	}
}
