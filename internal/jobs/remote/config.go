// Package remote has a run's tasks done by workers on other machines, through NATS JetStream.
//
// A [Pool] puts tasks on one work queue, and each run's spec and tables in an object store of the
// run's own. A [Worker] pulls a task, reports to its run that it has started, how far it is and what
// it found, and then acknowledges it. The run alone decides what is done: it ignores a second
// answer, and queues again whatever leaves the queue unanswered. So nothing in NATS is precious.
package remote

import (
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/foldwise/foldwise/analytics/fault"
)

// DefaultAckWait is JetStream's own default.
const DefaultAckWait = 30 * time.Second

// Config says how to reach NATS. All but URL may be left zero.
type Config struct {
	// URL is one or more addresses with commas between. They may hold a password or a token.
	URL string
	// These name files: an account's credentials, an NKey seed, the authority that signed the
	// broker's certificate, and this client's certificate and key.
	Credentials, NKey, CA, Cert, Key string
	// AckWait is how long a worker may be silent before its task goes to another. A worker takes it
	// from each task.
	AckWait time.Duration
	// Replicas is the copies of the queue and of each run's tables. By default a cluster has three.
	Replicas int
	// MaxBytes bounds the queue, and each run's store. By default only an account that demands it has a bound.
	MaxBytes int64
	// Patient allows a start while NATS cannot be reached.
	Patient bool
	Log     *slog.Logger

	version string // in place of the program's
}

// hosts gives the addresses without their secrets. A secret with a bare comma or slash would be
// read as a host's name, so such an address is refused, and not quoted.
func (c Config) hosts() (string, error) {
	var hosts []string
	for address := range strings.SplitSeq(c.URL, ",") {
		u, err := url.Parse(strings.TrimSpace(address))
		if err != nil || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) || u.Hostname() == "" ||
			strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", fault.Invalidf("--nats takes an address such as nats://HOST:4222, or several with commas between. Percent-encode any punctuation in a password.")
		}
		hosts = append(hosts, u.Host)
	}
	return strings.Join(hosts, ", "), nil
}

func (c Config) security() (options []nats.Option, err error) {
	if (c.Cert == "") != (c.Key == "") {
		return nil, fault.Invalidf("--nats-cert and --nats-key go together.")
	}
	if c.Credentials != "" {
		options = append(options, nats.UserCredentials(c.Credentials))
	}
	if c.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(c.NKey)
		if err != nil {
			return nil, fault.Invalidf("Cannot use the file of --nats-nkey: %v.", err)
		}
		options = append(options, option)
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	return options, nil
}
