package resampling

import (
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// Random streams of a run's seed.
const (
	splitStream = iota + 1
	holdoutStream
)

// Plan is the splits of one run. It makes each on demand, so memory does not grow with their
// number. It is safe for concurrent use.
type Plan struct {
	spec            resample.Spec
	method          string
	number, repeats int
	adaptive        *resample.Adaptive
	seed            uint64
	rows            Rows
	units           func() *units
	oneClassFolds   bool

	dealing     sync.Mutex
	dealt       []int32 // each unit's fold in the repeat that was last asked for
	dealtRepeat int
}

// NewPlan checks a spec against the rows. Where there are fewer rows or groups than folds, each
// is a fold, and a note says so.
func NewPlan(spec resample.Spec, rows Rows, seed uint64) (*Plan, []report.Note, error) {
	s, err := settle(spec)
	if err != nil {
		return nil, nil, err
	}
	p := &Plan{spec: s.Spec, method: s.method, number: s.number, repeats: s.repeats, adaptive: s.adaptive, seed: seed, rows: rows}
	p.units = sync.OnceValue(func() *units { return newUnits(rows) })
	if p.method == resample.None || p.method == resample.OutOfBag {
		p.number = 0
		return p, nil, nil
	}

	available, unit := p.units().count(), "row"
	if rows.Groups != nil {
		unit = "group"
	}
	var notes []report.Note
	switch {
	case available < 2:
		err = fault.Fieldf("resampling", "There is only %s, so none can be held out. Add data, or keep no groups together.", report.Count(available, unit))
	case p.method == resample.ByColumn:
		err = p.readFolds()
	case p.method == resample.LOOCV:
		p.number = available
	case p.method == resample.TimeSlice:
		err = p.countSlices(available, unit)
	case s.folded() && p.number > available:
		notes = append(notes, report.Notef("fewer_folds", spec.Group, "There are only %s, so %d folds were used instead of %d.", report.Count(available, unit), available, p.number))
		p.number = available
	}
	if p.oneClassFolds = err == nil && p.mostFoldsHoldOneClass(); p.oneClassFolds {
		notes = append(notes, report.Notef("pooled_folds", "", "Most folds hold rows of one class only and cannot be scored alone, so their held-out predictions are scored together."))
	}
	return p, notes, err
}

// mostFoldsHoldOneClass can be true where groups or a column set the folds, as when each subject has
// one diagnosis and is left out in turn.
func (p *Plan) mostFoldsHoldOneClass() bool {
	if p.rows.Task().IsRegression() || p.Passes() != 1 || p.method == resample.LOOCV || (p.rows.Groups == nil && p.method != resample.ByColumn) {
		return false
	}
	folds, u := p.folds(0), p.units()
	class, mixed := map[int32]float64{}, map[int32]bool{}
	for row, y := range p.rows.Outcome {
		fold := folds[u.of[row]]
		if earlier, seen := class[fold]; seen && earlier != y {
			mixed[fold] = true
		}
		class[fold] = y
	}
	return 2*len(mixed) < p.number
}

func (p *Plan) readFolds() error {
	labels := slices.Compact(slices.Sorted(slices.Values(p.rows.Folds)))
	if p.number = len(labels); p.number < 2 {
		return fault.Fieldf("resampling.column", "Column %q has one value, and folds need two or more. Choose another, or use cv.", p.spec.Column)
	}
	u := p.units()
	p.dealt = slices.Repeat([]int32{-1}, u.count())
	for row, label := range p.rows.Folds {
		fold, _ := slices.BinarySearch(labels, label)
		if earlier := p.dealt[u.of[row]]; earlier >= 0 && earlier != int32(fold) {
			return fault.Fieldf("resampling.group", "The folds in %q split a group of %q. Use cv to deal folds that keep groups together.", p.spec.Column, p.spec.Group)
		}
		p.dealt[u.of[row]] = int32(fold)
	}
	return nil
}

func (p *Plan) countSlices(available int, unit string) error {
	s := p.spec
	if s.InitialWindow > available || s.Horizon > available-s.InitialWindow {
		return fault.Fieldf("resampling.initial_window", "An initial_window of %d and a horizon of %d need more than the %s that there are. Make them smaller.",
			s.InitialWindow, s.Horizon, report.Count(available, unit))
	}
	p.number = (available-s.InitialWindow-s.Horizon)/(min(s.Skip, available)+1) + 1
	return nil
}

// Method is one of the method constants.
func (p *Plan) Method() string { return p.method }

// Adaptive gives the settings of an adaptive method, or nil.
func (p *Plan) Adaptive() *resample.Adaptive { return p.adaptive }

// Count is the number of splits: 0 for [None] and [OutOfBag].
func (p *Plan) Count() int { return p.number * p.repeats }

// Passes is how many times the splits, taken in order, hold out every row exactly once. It is 0
// for a method that does not divide the rows into folds.
func (p *Plan) Passes() int {
	if slices.Contains([]string{resample.CV, resample.RepeatedCV, resample.ByColumn, resample.LOOCV}, p.method) {
		return p.repeats
	}
	return 0
}

// Pooled reports whether held-out predictions are scored all together, and not split by split.
func (p *Plan) Pooled() bool {
	return p.method == resample.LOOCV || p.method == resample.OutOfBag || p.oneClassFolds
}

// Split makes split i.
func (p *Plan) Split(i int) Split {
	u := p.units()
	var drawn []int32
	switch p.method {
	case resample.Boot, resample.Boot632:
		drawn = u.bootstrap(p.rows.Task().IsClassification(), task.Rand(p.seed, splitStream, i))
	case resample.LGOCV:
		drawn = u.partition(p.spec.P, task.Rand(p.seed, splitStream, i))
	case resample.LOOCV:
		return u.split(func(unit int32) int32 { return trainedUnless(int(unit) == i) })
	case resample.TimeSlice:
		return u.split(p.timeSlice(i))
	default:
		fold := p.folds(i / p.number)
		return u.split(func(unit int32) int32 { return trainedUnless(int(fold[unit]) == i%p.number) })
	}
	return u.split(func(unit int32) int32 { return drawn[unit] })
}

func trainedUnless(heldOut bool) int32 {
	if heldOut {
		return 0
	}
	return 1
}

func (p *Plan) folds(repeat int) []int32 {
	p.dealing.Lock()
	defer p.dealing.Unlock()
	if p.dealt == nil || p.dealtRepeat != repeat {
		p.dealt, p.dealtRepeat = p.units().deal(p.number, task.Rand(p.seed, splitStream, repeat)), repeat
	}
	return p.dealt
}

func (p *Plan) timeSlice(i int) func(unit int32) int32 {
	start := i * (p.spec.Skip + 1)
	end := start + p.spec.InitialWindow
	if p.spec.FixedWindow != nil && !*p.spec.FixedWindow {
		start = 0
	}
	return func(unit int32) int32 {
		if int(unit) < start || int(unit) >= end+p.spec.Horizon {
			return -1
		}
		return trainedUnless(int(unit) >= end)
	}
}

// SetAside draws a stratified holdout of about the given fraction of rows, or of groups.
func SetAside(fraction float64, rows Rows, seed uint64) Split {
	u := newUnits(rows)
	drawn := u.partition(1-fraction, task.Rand(seed, holdoutStream))
	return u.split(func(unit int32) int32 { return drawn[unit] })
}
