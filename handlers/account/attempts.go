package account

import (
	"net"
	"net/http"
	"time"

	"github.com/go-chi/httprate"

	"github.com/foldwise/foldwise/db"
)

// attempts limits guesses at passwords. The tightest limit is on one name from one address, so
// that a guesser does not lock out the name's owner, nor one person their whole office.
type attempts struct{ byPair, byAddress, byName *httprate.RateLimiter }

func newAttempts() *attempts {
	perMinute := func(n int) *httprate.RateLimiter {
		return httprate.NewRateLimiter(n, time.Minute, httprate.WithResponseHeaders(httprate.ResponseHeaders{RetryAfter: "Retry-After"}))
	}
	return &attempts{byPair: perMinute(10), byAddress: perMinute(60), byName: perMinute(60)}
}

// tooMany counts an attempt, whether or not the name exists.
func (a *attempts) tooMany(w http.ResponseWriter, r *http.Request, name string) bool {
	address, _, _ := net.SplitHostPort(r.RemoteAddr) // clients without one share a limit
	address, name = httprate.CanonicalizeIP(address), db.FoldName(name)
	return a.byPair.OnLimit(w, r, address+" "+name) || a.byAddress.OnLimit(w, r, address) || a.byName.OnLimit(w, r, name)
}
