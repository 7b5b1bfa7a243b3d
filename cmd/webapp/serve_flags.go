package main

import (
	"errors"
	"flag"
	"net/netip"
	"net/url"
	"os"
	"strings"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers/account"
	"github.com/foldwise/foldwise/internal/jobs"
	"github.com/foldwise/foldwise/internal/jobs/remote"
	"github.com/foldwise/foldwise/web"
)

type serveOptions struct {
	web.Config
	addr    string
	threads int
	nats    remote.Config
}

func serveFlags(flags *flag.FlagSet) *serveOptions {
	o := &serveOptions{Config: web.Config{CacheBytes: db.DefaultCacheBytes}}
	flags.StringVar(&o.addr, "addr", "127.0.0.1:8080", "the `HOST:PORT` to listen at; any but loopback turns accounts on")
	dataDirFlag(flags, &o.Dir)
	flags.IntVar(&o.threads, "threads", 0, "threads that all runs share, `N`; by default one for each core")
	flags.Func("base-url", "the `URL` at which people reach the server, behind a proxy", o.setBaseURL)
	flags.Func("trusted-proxies", "addresses or ranges whose X-Forwarded headers are believed, as a comma-separated `LIST`", o.setProxies)
	oidcFlags(flags, &o.OIDC)
	poolFlags(flags, &o.nats)
	tableLimitFlags(flags, &o.Limits)
	analysisLimitFlags(flags, &o.Queue.Limits)
	if memory := machineMemory(os.DirFS("/")); memory > 0 {
		o.Queue.Limits.Memory = memory * 3 / 4 >> 20 << 20
		limit := flags.Lookup("max-memory")
		limit.DefValue = limit.Value.String()
	}
	o.Queue.Running, o.Queue.Queued = jobs.DefaultRunning, jobs.DefaultQueued
	flags.Var(count{n: &o.Queue.Running}, "max-running", "most runs at once, `N`; one person may have half")
	flags.Var(count{n: &o.Queue.Queued}, "max-queued", "most runs that one person may have waiting, `N`")
	flags.Var(byteSize{&o.CacheBytes}, "max-cache", "memory for loaded tables and models, as a `SIZE`")
	flags.DurationVar(&o.ClientTimeout, "client-timeout", web.DefaultClientTimeout, "how long a client may stall, as a `TIME` such as 30s")
	return o
}

func oidcFlags(flags *flag.FlagSet, o *account.OIDC) {
	flags.StringVar(&o.Issuer, "oidc-issuer", "", "the `URL` of an OpenID Connect provider to sign in through")
	flags.StringVar(&o.ClientID, "oidc-client-id", "", "this server's `ID` at the provider")
	flags.StringVar(&o.ClientSecret, "oidc-client-secret", "", "its `SECRET`, which is safer in FOLDWISE_OIDC_CLIENT_SECRET")
	flags.Func("oidc-domains", "email domains whose people need no invitation, as a comma-separated `LIST`", func(text string) error {
		o.Domains = commaList(strings.ReplaceAll(text, "@", ""))
		return nil
	})
	roleFlag(flags, "oidc-role", "the `ROLE` that those people get; by default member", &o.Role)
}

// settle applies the environment, and checks the flags together.
func (o *serveOptions) settle(flags *flag.FlagSet) error {
	if err := settleDataDir(flags, &o.Dir); err != nil {
		return err
	}
	if (o.OIDC.Issuer == "") != (o.OIDC.ClientID == "") {
		return usagef("--oidc-issuer and --oidc-client-id go together.")
	}
	if o.ClientTimeout <= 0 {
		return usagef("--client-timeout must be more than 0.")
	}
	return nil
}

func (o *serveOptions) setBaseURL(text string) error {
	base, err := url.Parse(text)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil || base.RawQuery != "" || base.Fragment != "" {
		return errors.New("give an address such as https://foldwise.example.org")
	}
	o.BaseURL = base
	return nil
}

func (o *serveOptions) setProxies(text string) error {
	for _, item := range commaList(text) {
		prefix, err := netip.ParsePrefix(item)
		if address, notAddress := netip.ParseAddr(item); notAddress == nil {
			prefix = netip.PrefixFrom(address, address.BitLen())
		} else if err != nil {
			return errors.New("give addresses or ranges such as 127.0.0.1,10.0.0.0/8")
		}
		o.TrustedProxies = append(o.TrustedProxies, prefix)
	}
	return nil
}

func commaList(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }
