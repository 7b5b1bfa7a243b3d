package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/web"
)

const (
	headerTimeout = 10 * time.Second
	// requestGrace is how long requests under way get to finish once the server is told to stop.
	requestGrace = 2 * time.Second
)

func serveCommand() command {
	return command{
		name:     "serve",
		operands: "[--addr 127.0.0.1:8080] [--data-dir DIR]",
		summary:  "Serve the application. Each flag can be a variable too, such as FOLDWISE_DATA_DIR",
		examples: []string{"webapp", "webapp serve --addr 127.0.0.1:9000 --data-dir ./data", "webapp serve --base-url https://foldwise.example.org --trusted-proxies 127.0.0.1"},
		define: func(flags *flag.FlagSet) action {
			o := serveFlags(flags)
			return func(ctx context.Context, c console, operands []string) error {
				if err := wantOperands(operands); err != nil {
					return err
				}
				if err := o.settle(flags); err != nil {
					return err
				}
				return o.serve(ctx, c)
			}
		},
	}
}

func (o *serveOptions) serve(ctx context.Context, c console) error {
	listener, err := net.Listen("tcp", o.addr)
	if err != nil {
		return fault.Invalidf("Cannot listen at %s: %v. Choose another address with --addr, such as 127.0.0.1:8081.", o.addr, errors.Unwrap(err))
	}
	defer listener.Close()
	address := listener.Addr().(*net.TCPAddr)
	o.Exposed = !address.IP.IsLoopback()
	o.Log = slog.New(slog.NewTextHandler(c.err, nil))
	o.Queue.Budget = task.NewBudget(o.threads)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(o.Queue.Budget.Size() + web.SpareThreads))

	if o.nats.URL != "" {
		o.nats.Patient, o.nats.Log = true, o.Log
		if o.Workers, err = connectPool(ctx, o.nats); err != nil {
			return err
		}
		defer o.Workers.Close()
	}
	app, err := web.New(ctx, o.Config)
	if err != nil {
		return err
	}
	defer app.Close()
	if err := o.announce(ctx, c, app, address); err != nil {
		return err
	}
	server := &http.Server{
		Handler:           app,
		ReadHeaderTimeout: min(headerTimeout, o.ClientTimeout),
		IdleTimeout:       2 * o.ClientTimeout,
		MaxHeaderBytes:    256 << 10,
		ErrorLog:          slog.NewLogLogger(o.Log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

func (o *serveOptions) announce(ctx context.Context, c console, app *web.Server, listening *net.TCPAddr) error {
	setup, err := app.SetupPath(ctx)
	if err != nil {
		return err
	}
	address := "http://" + listening.String()
	if name, err := os.Hostname(); listening.IP.IsUnspecified() && err == nil {
		address = fmt.Sprintf("http://%s:%d", name, listening.Port)
	}
	if o.BaseURL != nil {
		fmt.Fprintf(c.out, "Listening on %s\n", listening)
		address = strings.TrimSuffix(o.BaseURL.String(), "/")
	}
	fmt.Fprintf(c.out, "Foldwise is ready at %s\nData is kept in %s\n", address, app.Dir())
	if setup != "" {
		fmt.Fprintf(c.out, "There is no admin yet. This link makes the first, once, within a day:\n%s%s\n", address, setup)
	}
	return nil
}
