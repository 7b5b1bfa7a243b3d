package main

import (
	"strings"
	"testing"
)

func TestSimulate(t *testing.T) {
	code, out, errs := commandLine(t, "", "simulate", "twoClassSim", "--rows", "3", "--linear-columns", "1", "--noise-columns", "2")
	if code != 0 || !strings.HasPrefix(out, "x1,x2,x3,x4,x5,x6,noise1,noise2,y\n") || strings.Count(out, ",Class") != 3 {
		t.Errorf("exit %d, %q %s", code, out, errs)
	}
	if code, out, errs = commandLine(t, "", "simulate", "SLC14_1", "--mislabel", "0.1"); code != exitUsage || out != "" || !strings.HasPrefix(errs, "--mislabel: ") {
		t.Errorf("exit %d, %q %s", code, out, errs)
	}
}
