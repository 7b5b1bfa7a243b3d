package bayes

// Quadratics approximate a log-likelihood in the linear predictor: row i's is
// Slope[i]·η − Curvature[i]·η²/2.
type Quadratics struct{ Slope, Curvature []float64 }

// Average fits quadratics over several values of the linear predictor. Matching the mean slope and
// curvature over the posterior, not those at its mode, takes in most of the skew of a small group.
type Average struct {
	count                 float64
	eta, score, curvature []float64
}

// NewAverage makes an empty average.
func NewAverage(rows int) *Average {
	return &Average{eta: make([]float64, rows), score: make([]float64, rows), curvature: make([]float64, rows)}
}

// Add takes a row's score and curvature at one value of η. Every row must be added equally often.
func (a *Average) Add(row int, eta, score, curvature float64) {
	if row == 0 {
		a.count++
	}
	a.eta[row] += eta
	a.score[row] += score
	a.curvature[row] += curvature
}

// Quadratics uses up the average.
func (a *Average) Quadratics() Quadratics {
	for i := range a.eta {
		a.curvature[i] /= a.count
		a.score[i] = (a.score[i] + a.curvature[i]*a.eta[i]) / a.count
	}
	return Quadratics{Slope: a.score, Curvature: a.curvature}
}

// Window places a warm-up step among windows that double in length up to end. It says whether the
// step is one of the few that its window's average needs, and whether it is the window's last.
func Window(done, end int) (sample, last bool) {
	const shortest = 3
	for end/2 >= max(done, shortest) {
		end /= 2
	}
	return (end-done)%(1+end/128) == 0, done == end
}
