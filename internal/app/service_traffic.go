package app

import (
	"context"
	"log/slog"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

const (
	// fewestInBatch is the size from which a request is a batch of its own. Smaller ones are added up by day.
	fewestInBatch = 100
	// storeAfter is how long small requests wait in memory, so that no prediction waits for the disk.
	storeAfter = 2 * time.Second
	mostKeyed  = 200_000
	longestKey = 200
)

// LatencyBounds are the upper ends, in seconds, of the bands in which requests are counted.
var LatencyBounds = []float64{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60}

// Usage counts a name's requests since the server started.
type Usage struct {
	Requests, Failures, Rows uint64
	Seconds                  float64
	// Within counts the requests that took no longer than each of [LatencyBounds].
	Within map[float64]uint64
}

// traffic is what the names have answered.
type traffic struct {
	sync.Mutex
	waiting map[[3]int64]*db.Traffic // by name, run and day
	usage   map[int64]*Usage
	storing sync.Mutex // held while the waiting traffic goes to the store
}

// ServedPredictor gives the model that a name means now. It goes on meaning that to the caller, whatever is put into
// service meanwhile. The caller must end with [Predictor.Finish].
func (a *App) ServedPredictor(ctx context.Context, name string) (*Predictor, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	p := &Predictor{app: a, started: time.Now()}
	service, run, err := a.store.Serving(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := p.load(run); err != nil {
		return nil, err
	}
	p.key, p.traffic.ServiceID = service.Key, service.ID
	return p, p.watch()
}

// keep notes the answers to some rows, and those rows' keys.
func (p *Predictor) keep(answer *table.Table, keyOf func(row int) string) {
	if p.traffic.Reference == nil {
		p.traffic.Tally.Rows += answer.Rows()
	}
	if p.key == "" {
		return
	}
	for row, values := range monitor.Answers(p.Info(), answer) {
		unusable := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
		if key := strings.TrimSpace(keyOf(row)); key != "" && len(key) <= longestKey && !slices.ContainsFunc(values, unusable) {
			p.traffic.Keyed = append(p.traffic.Keyed, db.KeyedAnswer{Key: key, Answer: values})
		}
	}
	if extra := len(p.traffic.Keyed) - mostKeyed; extra > mostKeyed {
		p.traffic.Keyed = slices.Delete(p.traffic.Keyed, 0, extra)
	}
}

// Finish records a request to a name, given how it ended. It returns that same error.
func (p *Predictor) Finish(err error) error {
	a, own := p.app, &p.traffic
	a.traffic.Lock()
	a.countRequest(p, err)
	small := err == nil && own.Tally.Rows > 0 && own.Tally.Rows < fewestInBatch
	if small {
		own.Day = db.DayOf(time.Now())
		id := [3]int64{own.ServiceID, own.RunID, own.Day}
		if len(a.traffic.waiting) == 0 {
			a.traffic.waiting = map[[3]int64]*db.Traffic{}
			time.AfterFunc(storeAfter, a.StoreTraffic)
		}
		if earlier := a.traffic.waiting[id]; earlier != nil {
			earlier.Tally.Add(own.Tally)
			earlier.Keyed = append(earlier.Keyed, own.Keyed...)
		} else {
			a.traffic.waiting[id] = own
		}
	}
	a.traffic.Unlock()
	if err == nil && !small && own.Tally.Rows > 0 {
		a.storeOrLog(own)
	}
	return err
}

func (a *App) countRequest(p *Predictor, err error) {
	if a.traffic.usage == nil {
		a.traffic.usage = map[int64]*Usage{}
	}
	usage := a.traffic.usage[p.traffic.ServiceID]
	if usage == nil {
		usage = &Usage{Within: map[float64]uint64{}}
		a.traffic.usage[p.traffic.ServiceID] = usage
	}
	seconds := time.Since(p.started).Seconds()
	usage.Requests++
	usage.Rows += uint64(p.traffic.Tally.Rows)
	usage.Seconds += seconds
	if err != nil {
		usage.Failures++
	}
	for _, bound := range LatencyBounds {
		if seconds <= bound {
			usage.Within[bound]++
		}
	}
}

// StoreTraffic stores the small requests that are waiting. A server calls it once more before it stops.
func (a *App) StoreTraffic() {
	a.traffic.storing.Lock()
	defer a.traffic.storing.Unlock()
	a.traffic.Lock()
	waiting := a.traffic.waiting
	a.traffic.waiting = nil
	a.traffic.Unlock()
	for _, one := range waiting {
		a.storeOrLog(one)
	}
}

// storeOrLog only logs a failure, since the answers have been given and a full disk must not stop the next ones.
func (a *App) storeOrLog(t *db.Traffic) {
	if err := a.store.AddTraffic(context.Background(), t); err != nil {
		slog.Warn("the record of a model's answers was not stored", "run", t.RunID, "error", err)
	}
}

// ServiceHealth is a name's figures for monitoring.
type ServiceHealth struct {
	db.Service
	Usage
	// Latest is nil if the name has answered nothing.
	Latest *db.Batch
}

// ServiceHealth gives each name's use and its latest batch.
func (a *App) ServiceHealth(ctx context.Context) ([]ServiceHealth, error) {
	services, err := a.Services(ctx)
	if err != nil {
		return nil, err
	}
	a.StoreTraffic()
	list := make([]ServiceHealth, len(services))
	for i, service := range services {
		list[i].Service = service
		latest, err := a.store.Batches(ctx, service.ID, 1)
		if err != nil {
			return nil, err
		}
		if len(latest) > 0 {
			list[i].Latest = &latest[0]
		}
		a.traffic.Lock()
		if usage := a.traffic.usage[service.ID]; usage != nil {
			list[i].Usage = *usage
			list[i].Within = maps.Clone(usage.Within)
		}
		a.traffic.Unlock()
	}
	return list, nil
}
