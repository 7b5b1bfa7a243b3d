package main

import (
	"cmp"
	"context"
	"flag"
	"log/slog"
	"os"

	"github.com/foldwise/foldwise/internal/jobs/remote"
)

func workerCommand() command {
	return command{
		name:     "worker",
		operands: "--nats URL [--threads N]",
		summary:  "Do the fits of servers and runs that use the same NATS. Each flag can be a variable too, such as FOLDWISE_NATS",
		examples: []string{"webapp worker --nats nats://broker:4222", "webapp worker --nats tls://broker:4222 --nats-creds worker.creds --threads 8"},
		define: func(flags *flag.FlagSet) action {
			config := remote.WorkerConfig{CacheBytes: remote.DefaultCacheBytes}
			natsFlags(flags, &config.Config, "the `URL` of NATS, such as nats://HOST:4222")
			flags.StringVar(&config.Name, "name", "", "the `NAME` that admins see; by default the machine's")
			flags.IntVar(&config.Threads, "threads", 0, "use `N` threads instead of one a core")
			flags.Var(byteSize{&config.CacheBytes}, "max-cache", "memory for tables kept between runs, as a `SIZE`")
			return func(ctx context.Context, c console, operands []string) error {
				if err := cmp.Or(wantOperands(operands), fromEnvironment(flags)); err != nil {
					return err
				}
				return work(ctx, c, config)
			}
		},
	}
}

func work(ctx context.Context, c console, config remote.WorkerConfig) error {
	switch {
	case config.URL == "":
		return usagef("--nats is missing.")
	case config.Threads < 0:
		return usagef("--threads must be 1 or more.")
	}
	host, _ := os.Hostname() // a name is only for people
	config.Name = cmp.Or(config.Name, host, "worker")
	config.Patient, config.Log = true, slog.New(slog.NewTextHandler(c.err, nil))
	worker, err := remote.NewWorker(config)
	if err != nil {
		return err
	}
	return worker.Run(ctx)
}
