package jobs

import (
	"encoding/json"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/foldwise/foldwise/db"
)

// leastPacedRun is the shortest run that says much about the pace. A shorter one is mostly overhead.
const leastPacedRun = time.Second

// paces corrects estimates of time by how this machine's runs have compared with theirs. It keeps the
// logarithm of time taken over time estimated, averaged with weights that halve at each new run.
type paces struct {
	mu        sync.Mutex
	logRatios map[string]float64
}

// paceKeys names the runs that resemble one, from the closest: those with the same methods, and then
// those of the same kind.
func paceKeys(run *db.Run) []string {
	var spec struct {
		Method string `json:"method"`
		Models []struct {
			Method string `json:"method"`
		} `json:"models"`
	}
	_ = json.Unmarshal(run.Spec, &spec) // a kind that has these in another form goes by its name alone
	methods := []string{spec.Method}
	for _, model := range spec.Models {
		methods = append(methods, model.Method)
	}
	slices.Sort(methods)
	return []string{run.Kind + ":" + strings.Join(methods, " "), run.Kind}
}

// of gives the factor by which to multiply an estimate.
func (p *paces) of(keys []string) float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, key := range keys {
		if logRatio, known := p.logRatios[key]; known {
			return math.Exp(logRatio)
		}
	}
	return 1
}

// learn takes a run's time, and its estimate before any correction.
func (p *paces) learn(keys []string, took time.Duration, estimatedSeconds float64) {
	if !(estimatedSeconds > 0) || took < leastPacedRun && estimatedSeconds < leastPacedRun.Seconds() {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.logRatios == nil {
		p.logRatios = map[string]float64{}
	}
	seen := math.Log(took.Seconds() / estimatedSeconds)
	for _, key := range keys {
		if earlier, known := p.logRatios[key]; known {
			p.logRatios[key] = (earlier + seen) / 2
		} else {
			p.logRatios[key] = seen
		}
	}
}

// ClockSeconds turns an estimate for one core into the time that a run takes with the server to itself.
func (q *Queue) ClockSeconds(oneCore float64) float64 {
	return oneCore / float64(min(q.config.Budget.Size(), runtime.NumCPU()))
}
