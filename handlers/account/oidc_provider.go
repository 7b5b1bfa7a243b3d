package account

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// OIDC describes an OpenID Connect provider. Without an issuer there is none.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	// Domains admits anyone whose verified email address is at one of them. All others need an
	// invitation.
	Domains []string
	// Role is given to those whom Domains admits. By default it is member.
	Role db.Role
	// Transport reaches the provider. By default it is net/http's.
	Transport http.RoundTripper
}

const (
	providerTimeout = 15 * time.Second
	googleIssuer    = "https://accounts.google.com"
)

type provider struct {
	OIDC
	client     *http.Client
	discovered atomic.Pointer[oidc.Provider]
}

func newProvider(config OIDC) *provider {
	return &provider{OIDC: config, client: &http.Client{Transport: config.Transport, Timeout: providerTimeout}}
}

// name is the provider's host, or "" if there is no provider.
func (p *provider) name() string {
	if p == nil {
		return ""
	}
	if issuer, err := url.Parse(p.Issuer); err == nil && issuer.Host != "" {
		return issuer.Hostname()
	}
	return p.Issuer
}

// discover waits for the first sign-in, so that the server starts while the provider is down.
func (p *provider) discover(ctx context.Context, callback string) (*oidc.Provider, *oauth2.Config, error) {
	found := p.discovered.Load()
	if found == nil {
		var err error
		if found, err = oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.Issuer); err != nil {
			return nil, nil, p.failure(err)
		}
		p.discovered.Store(found)
	}
	return found, &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret, Endpoint: found.Endpoint(), RedirectURL: callback,
		Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}, nil
}

// failure is a plain message for the visitor, with the cause for the log.
func (p *provider) failure(cause error) error {
	return fmt.Errorf("%w (%w)", fault.New(fault.Unavailable,
		"Signing in through %s did not work. Try again; if it keeps failing, an admin can find the cause in the server's log.", p.name()), cause)
}

// identity is who the provider says that someone is.
type identity struct {
	subject  string
	Email    string `json:"email"`
	Verified any    `json:"email_verified"`
	// HostedDomain is Google's: the organisation that manages the account. A personal one has none.
	HostedDomain string `json:"hd"`
	// DomainVerified is Entra's: the tenant has proved that it owns the address's domain.
	DomainVerified any    `json:"xms_edov"`
	Username       string `json:"preferred_username"`
	Name           string `json:"name"`
}

// identify exchanges a code for an ID token, and checks its signature, issuer, audience, expiry
// and nonce.
func (p *provider) identify(ctx context.Context, callback, code string, f flow) (*identity, error) {
	found, config, err := p.discover(ctx, callback)
	if err != nil {
		return nil, err
	}
	ctx = oidc.ClientContext(ctx, p.client)
	granted, err := config.Exchange(ctx, code, oauth2.VerifierOption(f.verifier))
	if err != nil {
		return nil, p.failure(err)
	}
	raw, _ := granted.Extra("id_token").(string) // an absent one fails to verify
	token, err := found.Verifier(&oidc.Config{ClientID: p.ClientID}).Verify(ctx, raw)
	if err != nil {
		return nil, p.failure(err)
	}
	if token.Subject == "" || subtle.ConstantTimeCompare([]byte(token.Nonce), []byte(f.nonce)) != 1 {
		return nil, p.failure(errors.New("the ID token has no subject, or another sign-in's nonce"))
	}
	who := &identity{subject: token.Issuer + " " + token.Subject}
	if err := token.Claims(who); err != nil {
		return nil, p.failure(err)
	}
	// Some providers keep the address out of the token. Okta sends it, but says only here whether
	// it is verified. The two are always taken from the same answer.
	if (who.Email == "" || who.Verified == nil && who.DomainVerified == nil) && found.UserInfoEndpoint() != "" {
		if info, err := found.UserInfo(ctx, oauth2.StaticTokenSource(granted)); err == nil && info.Subject == token.Subject && info.Email != "" {
			who.Email, who.Verified, who.DomainVerified = info.Email, info.EmailVerified, nil
		}
	}
	return who, nil
}

// admitsDomain holds for a verified address at one of the domains. Anyone can open a personal Google
// account on a work address, and keeps it after leaving, so Google must also say that the
// organisation manages the account.
func (p *provider) admitsDomain(who *identity) bool {
	listed := func(domain string) bool {
		return slices.ContainsFunc(p.Domains, func(ours string) bool { return sameASCII(ours, domain) })
	}
	if (p.Issuer == googleIssuer || who.HostedDomain != "") && !listed(who.HostedDomain) {
		return false
	}
	at := strings.LastIndexByte(who.Email, '@')
	return at > 0 && (affirmed(who.Verified) || affirmed(who.DomainVerified)) && listed(who.Email[at+1:])
}

// affirmed reads a claim that providers send as true, as "true" or as "1".
func affirmed(claim any) bool { return claim == true || claim == "true" || claim == "1" }

// sameASCII ignores case, but does not take the Kelvin sign for a k, as Unicode's folding does.
func sameASCII(a, b string) bool { return len(a) == len(b) && strings.EqualFold(a, b) }
