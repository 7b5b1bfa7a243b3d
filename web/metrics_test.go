package web

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

func TestMetricsCountRunsFitsAndRequests(t *testing.T) {
	s := start(t, Config{})
	admin := s.join("admin", db.Admin)
	admin.run(admin.upload(), `{"kind": "train", "formula": "y ~ x", "models": [{"method": "lm"}], "resampling": {"method": "cv", "number": 4}}`)
	s.stranger().do("GET /invite/sesame")
	s.stranger().do("GET /sesame")
	s.stranger().do("GET /metrics").want(401)
	eventually(t, func() bool { return strings.Contains(admin.do("GET /metrics").body, "foldwise_runs_running 0\n") })

	metrics := admin.do("GET /metrics").want(200,
		`foldwise_runs_total{outcome="done"} 1`+"\n",
		`foldwise_fits_total{outcome="done"} 8`+"\n", // the model and the baseline, on four folds
		`foldwise_http_request_duration_seconds_count{code="202",method="post",route="/api/v1/runs"} 1`+"\n",
		`route="/invite/{secret}"`)
	if strings.Contains(metrics.body, "sesame") {
		t.Error("a path is in the metrics")
	}
	admin.do("GET /workers").want(200, "This server does all its own work")
}
