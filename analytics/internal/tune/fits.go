package tune

import (
	"context"
	"sync"

	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// SplitFits keeps one candidate's fits to the splits, so that none is made twice. It is safe for concurrent use.
type SplitFits struct {
	mutex   sync.Mutex
	parcels map[int]workflow.Parcel
	opened  map[int]*workflow.Fitted
}

// Add keeps a fit that a task sent back. An empty parcel is ignored.
func (f *SplitFits) Add(split int, fit workflow.Parcel) {
	if len(fit) == 0 {
		return
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.parcels == nil {
		f.parcels = map[int]workflow.Parcel{}
	}
	f.parcels[split] = fit
}

// Get gives the fit to a split, and makes it if it was not kept.
func (f *SplitFits) Get(ctx context.Context, p *Problem, e *Entry, params learn.Params, split int) (fit *workflow.Fitted, err error) {
	f.mutex.Lock()
	fit, parcel := f.opened[split], f.parcels[split]
	f.mutex.Unlock()
	switch {
	case fit != nil:
		return fit, nil
	case parcel != nil:
		fit, err = parcel.Open(p.Data.Shape())
	default:
		fit, err = e.Fit(ctx, p.Take(ctx, e, p.Splits.Split(split).Train), params, p.FitSeed(split))
	}
	if err != nil {
		return nil, err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.opened == nil {
		f.opened = map[int]*workflow.Fitted{}
	}
	f.opened[split] = fit
	delete(f.parcels, split)
	return fit, nil
}

// UseFits gives a candidate fits that were kept elsewhere.
func (r *Record) UseFits(candidate int, fits *SplitFits) { r.Candidates[candidate].fits = fits }

// OnSplit gives the chosen candidate as fitted to the training rows of a split.
func (r *Record) OnSplit(ctx context.Context, split int) (*workflow.Fitted, error) {
	return r.Candidates[r.Chosen].fits.Get(ctx, r.problem, r.Entry, r.Entry.Candidates[r.Chosen], split)
}

// Final gives the fits whose average is the chosen candidate's final model.
func (r *Record) Final(ctx context.Context) ([]*workflow.Fitted, error) {
	p := r.problem
	if !r.Averaged {
		fit, err := r.Entry.Fit(ctx, p.Data, r.Entry.Candidates[r.Chosen], p.FitSeed(AllRows))
		return []*workflow.Fitted{fit}, err
	}
	fits := make([]*workflow.Fitted, p.Splits.Count())
	return fits, task.For(ctx, len(fits), func(_, split int) (err error) {
		fits[split], err = r.OnSplit(ctx, split)
		return err
	})
}
