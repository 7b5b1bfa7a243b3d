package main

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// shortestAckWait is over twice the time between a worker's signs of life, so that programs with
// different waits can share one queue.
const shortestAckWait = 5 * time.Second

// natsFlags declares how to reach NATS. The address is checked later, because package flag quotes a
// value that it refuses, and this one may hold a password.
func natsFlags(flags *flag.FlagSet, c *remote.Config, usage string) {
	flags.StringVar(&c.URL, "nats", "", usage)
	flags.StringVar(&c.Credentials, "nats-creds", "", "a `FILE` of NATS user credentials")
	flags.StringVar(&c.NKey, "nats-nkey", "", "a `FILE` that holds a NATS NKey seed")
	flags.StringVar(&c.CA, "nats-ca", "", "the `FILE` of the authority that signed NATS's certificate")
	flags.StringVar(&c.Cert, "nats-cert", "", "the `FILE` of a client certificate for NATS")
	flags.StringVar(&c.Key, "nats-key", "", "the `FILE` of that certificate's key")
}

// poolFlags is natsFlags for a command that sends tasks.
func poolFlags(flags *flag.FlagSet, c *remote.Config) {
	natsFlags(flags, c, "have workers do the fits, through NATS at this `URL`")
	flags.Var(count{n: &c.Replicas, most: 5}, "nats-replicas", "copies that NATS keeps of tasks and tables, `N`; by default 3 in a cluster")
	flags.Var(byteSize{&c.MaxBytes}, "nats-max-bytes", "the most that NATS stores for the queue and for each run, as a `SIZE`; by default no bound")
	flags.DurationVar(&c.AckWait, "nats-ack-wait", remote.DefaultAckWait, "how long a worker may be silent before its task goes to another, as a `TIME`")
}

func connectPool(ctx context.Context, config remote.Config) (*remote.Pool, error) {
	if config.AckWait < shortestAckWait {
		return nil, usagef("--nats-ack-wait must be %v or more.", shortestAckWait)
	}
	return remote.Connect(ctx, config)
}

// runOnWorkers is [analytics.Run] through NATS. A hold-up is printed even where progress is not, or
// a script would hang without a word.
func runOnWorkers(ctx context.Context, c console, config remote.Config, spec analysis.Spec, in analysis.Input, line *progressLine) (*analysis.Output, error) {
	pool, err := connectPool(ctx, config)
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	stage := ""
	in.Progress = func(p analysis.Progress) {
		if !strings.HasPrefix(p.Stage, remote.Waiting) {
			line.show(p)
		} else if p.Stage != stage {
			line.clear()
			fmt.Fprintln(c.err, p.Stage)
		}
		stage = p.Stage
	}
	release, err := pool.Dispatch(ctx, spec, &in)
	if err != nil {
		return nil, err
	}
	defer release()
	return analytics.Run(ctx, spec, in)
}
