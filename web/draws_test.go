package web

import (
	"strings"
	"testing"
)

func TestOnlyABayesianRunHasDrawsToDownload(t *testing.T) {
	member := start(t, Config{}).stranger()
	sleep := member.do("POST ~/samples/sleepstudy").want(201).id()
	bayesian := member.run(sleep, `{"kind": "hbglm", "formula": "Reaction ~ Days | Subject", "sampler": {"chains": 2, "warmup": 20, "draws": 30}}`)
	other := member.run(member.upload(), lineSpec)
	for _, route := range []string{"GET ~/runs/%d/draws", "GET /runs/%d/draws"} {
		draws := member.do(route, bayesian).want(200, `"beta[308,Days]"`, ".chain,.iteration,.draw")
		if lines := strings.Count(draws.body, "\n"); lines != 61 || !strings.Contains(draws.header.Get("Content-Disposition"), "draws.csv") {
			t.Errorf("%s: %d lines, with %v", route, lines, draws.header)
		}
		if member.do(route, other).want(404, "no draws").header.Get("Content-Disposition") != "" {
			t.Errorf("%s: the refusal is a download", route)
		}
	}
}
