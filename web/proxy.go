package web

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// unproxy makes a request say what the client sent: its address, host and scheme from a trusted
// proxy's headers, and its path without the base.
func (s *Server) unproxy(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.URL.Scheme, r.URL.Host = "http", ""
		if r.TLS != nil {
			r.URL.Scheme = "https"
		}
		if peer, err := netip.ParseAddrPort(r.RemoteAddr); err == nil && s.trusts(peer.Addr()) {
			s.believeProxy(r)
		}
		// A proxy may have taken the base off already.
		if rest, found := strings.CutPrefix(r.URL.Path+"/", s.site.Base()+"/"); found && s.site.Base() != "" {
			r.URL.Path, r.URL.RawPath = "/"+strings.TrimSuffix(rest, "/"), ""
		}
		next.ServeHTTP(w, r)
	})
}

func (s *Server) trusts(address netip.Addr) bool {
	return slices.ContainsFunc(s.config.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address.Unmap()) })
}

// believeProxy reads X-Forwarded-For from the right: each proxy appends its peer, and all to the
// left of the first one that we do not trust is that client's own claim.
func (s *Server) believeProxy(r *http.Request) {
	for _, hop := range slices.Backward(listed(r, "X-Forwarded-For")) {
		address, err := hopAddress(hop)
		if err != nil {
			break
		}
		r.RemoteAddr = netip.AddrPortFrom(address, 0).String()
		if !s.trusts(address) {
			break
		}
	}
	if hosts := listed(r, "X-Forwarded-Host"); len(hosts) > 0 {
		r.Host = hosts[len(hosts)-1]
	}
	if slices.Contains(listed(r, "X-Forwarded-Proto"), "https") {
		r.URL.Scheme = "https"
	}
}

// hopAddress reads an address with or without a port, which Azure's gateways and IIS add.
func hopAddress(hop string) (netip.Addr, error) {
	if withPort, err := netip.ParseAddrPort(hop); err == nil {
		return withPort.Addr(), nil
	}
	return netip.ParseAddr(strings.Trim(hop, "[]"))
}

func listed(r *http.Request, header string) []string {
	return strings.Fields(strings.ReplaceAll(strings.Join(r.Header.Values(header), ","), ",", " "))
}
