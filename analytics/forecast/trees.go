package forecast

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/task"
)

// lagged makes the rows that the trees see. Each is a series as it stood at some time, and a number
// of periods to look ahead, so one model serves every horizon and never feeds on its own forecasts.
// Values are measured from the series' latest level, in its own standard errors, so that large and
// small series teach one another.
type lagged struct {
	*panel
	columns [][]float64
}

const mostTreePredictors = 8

// window is how many values make a level.
func (l *lagged) window() int { return max(3, l.calendar.seasons.Short) }

func spread(f *fit) float64 { return stats.Mean(f.StdErrors) }

// add appends the row for looking h periods past the first n values. It gives the guess that the trees
// correct: the latest level, with the season of the last four cycles.
func (l *lagged) add(t *track, f *fit, n, h int) float64 {
	y, window, scale := f.Adjusted[:n], l.window(), spread(f)
	level := stats.Mean(y[n-window:])
	// mean is that of count values, a stride apart, going back from a place.
	mean := func(from, stride, count int) float64 {
		sum, found := 0.0, 0.0
		for at := from; at >= 0 && found < float64(count); at -= stride {
			sum += y[at]
			found++
		}
		return (sum/found - level) / scale
	}
	period, target := l.calendar.seasons.Short, f.start+n+h
	same := n - period + h%period // the latest value at the target's phase
	season := mean(same, period, 4) - mean(n-1, 1, 4*period)
	row := []float64{
		float64(h), mean(n-1, 1, 1), mean(n-2, 1, 1), mean(n-1, 1, 3), mean(n-1-window, 1, window), mean(n-1, 1, 4*window), mean(n-1, 1, 12*window),
		mean(same, period, 1) - season, season, mean(n-1, 1, 1) - mean(n-1-period, 1, 1),
		float64(target % period), float64(f.Period),
	}
	if long := l.calendar.seasons.Long; long > 0 && float64(len(f.Adjusted)) >= 2*long {
		row = append(row, math.Mod(float64(target), long))
	} else {
		row = append(row, -1)
	}
	for _, x := range t.predictors[:min(len(t.predictors), mostTreePredictors)] {
		row = append(row, x.Values[target])
	}
	if l.columns == nil {
		l.columns = make([][]float64, len(row))
	}
	for j, value := range row {
		l.columns[j] = append(l.columns[j], value)
	}
	if f.Period == 1 {
		return level
	}
	return level + scale*season
}

// take gives the rows so far, and starts afresh.
func (l *lagged) take() *learn.Frame {
	x := &learn.Frame{Rows: len(l.columns[0])}
	for _, values := range l.columns {
		x.Features = append(x.Features, learn.Feature{Values: values})
	}
	l.columns = nil
	return x
}

// boost fits one model to a sample of every series' past, and records its forecasts as method m.
func (p *panel) boost(ctx context.Context, r *round, m int) error {
	const mostRows, rowsPerValue, wildest = 30_000, 3, 8
	l := &lagged{panel: p}
	var usable []int
	values := 0
	for i, f := range r.fits {
		if f != nil && !f.TooShort() && len(f.Adjusted) > l.window()+1 && spread(f) > 0 {
			usable, values = append(usable, i), values+min(len(f.Adjusted), 2000)
		}
	}
	if len(usable) == 0 {
		return nil
	}
	random, d := task.Rand(*p.Seed, r.origin), &learn.Data{}
	for row := range min(mostRows, rowsPerValue*values) {
		i := usable[row%len(usable)]
		f := r.fits[i]
		room := min(len(f.Adjusted)-l.window(), 2000)
		h := random.IntN(min(r.horizon, room))
		n := len(f.Adjusted) - h - 1 - random.IntN(room-h)
		guess := l.add(p.tracks[i], f, n, h)
		d.Y = append(d.Y, max(-wildest, min(wildest, (f.Adjusted[n+h]-guess)/spread(f))))
	}
	d.X = l.take()

	learner, err := catalogue.Lookup("xgbTree")
	if err != nil {
		return err
	}
	model, err := learner.Fit(ctx, d, learner.WithDefaults(learn.Params{
		"nrounds": learn.Integer(70), "max_depth": learn.Integer(5), "eta": learn.Number(0.1), "min_child_weight": learn.Number(20), "subsample": learn.Number(0.7),
	}), *p.Seed)
	if err != nil {
		return err
	}
	for _, i := range usable {
		f := r.fits[i]
		forecast := make([]float64, f.lag+r.horizon)
		for h := range forecast {
			forecast[h] = l.add(p.tracks[i], f, len(f.Adjusted), h)
		}
		predicted, err := model.Predict(ctx, l.take())
		if err != nil {
			return err
		}
		floats.AddScaled(forecast, spread(f), predicted.Values)
		r.attempts[i].set(m, f, f.Restore(forecast))
	}
	return nil
}
