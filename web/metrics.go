package web

import (
	"cmp"
	"context"
	"net/http"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

const metricsPath = "/metrics"

// newMetrics gives the middleware that times requests, and the handler of /metrics.
func (s *Server) newMetrics() (measure func(http.Handler) http.Handler, serve http.Handler) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	f := figures{promauto.With(registry)}
	f.ofQueue(s.queue)
	if s.config.Workers != nil {
		f.ofWorkers(s.config.Workers)
	}
	durations := f.NewHistogramVec(prometheus.HistogramOpts{
		Name: "foldwise_http_request_duration_seconds", Help: "Time taken to answer a request.",
		Buckets: []float64{0.005, 0.025, 0.1, 0.5, 2.5, 10, 60},
	}, []string{"method", "route", "code"})
	// The pattern, not the path: paths are countless, and some hold secrets.
	route := promhttp.WithLabelFromCtx("route", func(ctx context.Context) string {
		return cmp.Or(chi.RouteContext(ctx).RoutePattern(), "none")
	})
	measure = func(next http.Handler) http.Handler {
		return promhttp.InstrumentHandlerDuration(durations, next, route)
	}
	return measure, s.serveMetrics(registry)
}

// figures declares metrics that are read when they are scraped.
type figures struct{ promauto.Factory }

func (f figures) gauge(name, help string, read func() int) {
	f.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
}

func (f figures) counter(name, help, outcome string, read func() int64) {
	options := prometheus.CounterOpts{Name: name, Help: help, ConstLabels: prometheus.Labels{"outcome": outcome}}
	f.NewCounterFunc(options, func() float64 { return float64(read()) })
}

func (f figures) ofQueue(q *jobs.Queue) {
	f.gauge("foldwise_runs_waiting", "Runs in the queue.", func() int { n, _ := q.Load(); return n })
	f.gauge("foldwise_runs_running", "Runs under way.", func() int { _, n := q.Load(); return n })
	f.gauge("foldwise_threads", "The server's threads for fitting.", q.Budget().Size)
	f.gauge("foldwise_threads_busy", "The server's threads that are in use.", q.Budget().Busy)
	for _, status := range []db.Status{db.Done, db.Failed, db.Cancelled} {
		f.counter("foldwise_runs_total", "Runs that started and have ended.", string(status), func() int64 { return q.Tally().Runs[status] })
	}
	const fits = "Finished tasks: a model's candidates on one split, or a stretch of one chain."
	f.counter("foldwise_fits_total", fits, "done", func() int64 { return q.Tally().Fits })
	f.counter("foldwise_fits_total", fits, "failed", func() int64 { return q.Tally().FailedFits })
}

func (f figures) ofWorkers(pool *remote.Pool) {
	f.gauge("foldwise_nats_connected", "1 while NATS can be reached.", func() int {
		if pool.Status().Connected {
			return 1
		}
		return 0
	})
	f.gauge("foldwise_workers", "Workers that can take tasks.", func() int { return pool.Status().Load().Workers })
	f.gauge("foldwise_workers_refused", "Workers of another version.", func() int { return pool.Status().Load().Refused })
	f.gauge("foldwise_worker_threads", "The workers' threads.", func() int { return pool.Status().Load().Threads })
	f.gauge("foldwise_worker_threads_busy", "The workers' threads that are in use.", func() int { return pool.Status().Load().Busy })
}
