package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/foldwise/foldwise/internal/app"
)

// serveMetrics adds the models' figures afresh for each request, since a private project's names are not for everyone.
func (s *Server) serveMetrics(shared prometheus.Gatherer) http.Handler {
	return s.page(func(w http.ResponseWriter, r *http.Request) error {
		health, err := s.app.ServiceHealth(r.Context())
		if err != nil {
			return err
		}
		own := prometheus.NewRegistry()
		own.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
			for _, h := range health {
				collectService(out, h)
			}
		}))
		promhttp.HandlerFor(prometheus.Gatherers{shared, own}, promhttp.HandlerOpts{}).ServeHTTP(w, r)
		return nil
	})
}

func collectService(out chan<- prometheus.Metric, h app.ServiceHealth) {
	describe := func(name, help string) *prometheus.Desc {
		return prometheus.NewDesc("foldwise_model_"+name, help, nil, prometheus.Labels{"model": h.Name})
	}
	counter := func(name, help string, value uint64) {
		out <- prometheus.MustNewConstMetric(describe(name, help), prometheus.CounterValue, float64(value))
	}
	counter("requests_total", "Requests to predict from a name.", h.Requests)
	counter("failures_total", "Those requests that were refused or failed.", h.Failures)
	counter("rows_total", "Rows that a name has answered.", h.Rows)
	within := map[float64]uint64{}
	for _, bound := range app.LatencyBounds {
		within[bound] = h.Within[bound]
	}
	out <- prometheus.MustNewConstHistogram(describe("request_duration_seconds", "Time taken to answer a request to a name."), h.Requests, h.Seconds, within)
	if h.Latest == nil {
		return
	}
	drifted := 0.0
	if h.Latest.Drifted {
		drifted = 1
	}
	out <- prometheus.MustNewConstMetric(describe("drifted", "1 if the latest batch differs from the training data."), prometheus.GaugeValue, drifted)
	out <- prometheus.MustNewConstMetric(describe("drift_share", "The share of importance in the columns that drifted in the latest batch."), prometheus.GaugeValue, h.Latest.Share)
}
