package glmnet

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// farOrigin is the ratio of mean to deviation beyond which centring by algebra loses too many
// digits, and a column is copied instead.
const farOrigin = 1e3

// problem is the loss as a function of θ: the coefficients of the standardised columns, score
// after score, each with its intercept first. The columns themselves are not standardised, which
// saves a copy and keeps dummies sparse.
type problem struct {
	data  *learn.Data
	terms []string
	// x is the intercept's column and the features that vary.
	x        *linalg.Design
	features []int
	// A column of x is its feature less shift, and is standardised by centre and scale.
	shift, centre, scale []float64

	likelihood  glm.Likelihood
	multinomial *glm.Multinomial // the likelihood, if it is that
	gaussian    bool
	classes     []int     // that have rows
	null        []float64 // each score's intercept, without predictors
	total       float64   // of the weights
	// unit is a numeric outcome's deviation, by which the ridge penalty is divided; otherwise 1.
	unit       float64
	eta, score [][]float64
	// Gradients cover the watched columns, the intercept first, and are 0 for the ignored ones.
	watched, ignored []int
}

func newProblem(d *learn.Data) *problem {
	p := &problem{data: d, terms: affine.Terms(d.X), total: float64(d.X.Rows), unit: 1, shift: []float64{0}, centre: []float64{0}, scale: []float64{1}}
	if d.Weights != nil {
		p.total = floats.Sum(d.Weights)
	}
	shares := affine.Shares(d)
	var columns [][]float64
	for j, column := range affine.Columns(d.X) {
		mean, sd := affine.Moments(column, shares)
		if sd == 0 {
			continue
		}
		shift := 0.0
		if math.Abs(mean) > farOrigin*sd {
			shift, column = mean, affine.Standardised(column, mean, 1)
		}
		columns, p.features = append(columns, column), append(p.features, j)
		p.shift, p.centre, p.scale = append(p.shift, shift), append(p.centre, mean-shift), append(p.scale, sd)
	}
	p.x = linalg.NewDesign(d.X.Rows, linalg.WithOnes(d.X.Rows, columns))
	p.watched = stats.Sequence(p.width())
	p.chooseLikelihood(shares)
	p.eta, p.score = glm.Vectors(p.scores(), d.X.Rows), glm.Vectors(p.scores(), d.X.Rows)
	return p
}

func (p *problem) chooseLikelihood(shares []float64) {
	d := p.data
	if d.Task().IsRegression() {
		mean, sd := affine.Moments(d.Y, shares)
		p.gaussian, p.null, p.unit = true, []float64{mean}, cmp.Or(sd, 1)
		p.likelihood = glm.Outcome{Y: d.Y, Weights: d.Weights}.Likelihood()
		return
	}
	totals := affine.ClassWeights(d)
	if p.classes = affine.Present(d); p.binomial() {
		p.null = []float64{math.Log(totals[d.Positive] / totals[1-d.Positive])}
		p.likelihood = glm.Outcome{Family: glm.Binomial, Y: affine.Indicator(d, d.Positive), Weights: d.Weights}.Likelihood()
		return
	}
	for _, k := range p.classes {
		p.null = append(p.null, math.Log(totals[k]/p.total))
	}
	p.multinomial = glm.NewMultinomial(d.Y, d.Weights, p.classes, false)
	p.likelihood = p.multinomial
}

func (p *problem) binomial() bool { return p.data.Task().IsBinary() && len(p.classes) == 2 }
func (p *problem) scores() int    { return len(p.null) }
func (p *problem) width() int     { return p.x.Width() }

// part is one score's share of a vector shaped like θ.
func (p *problem) part(v []float64, k int) []float64 { return v[k*p.width() : (k+1)*p.width()] }

// onColumns turns one score's coefficients into those of x's own columns.
func (p *problem) onColumns(theta []float64) []float64 {
	beta := floats.DivTo(make([]float64, len(theta)), theta, p.scale)
	beta[0] -= vec.Dot(beta, p.centre)
	return beta
}

// standardise turns derivatives for x's own columns into those for θ.
func (p *problem) standardise(derivatives []float64) {
	for part := range slices.Chunk(derivatives, p.width()) {
		vec.Axpy(-part[0], p.centre, part)
		floats.Div(part, p.scale)
	}
}

// predict sets the linear predictors.
func (p *problem) predict(ctx context.Context, theta []float64) error {
	betas := make([][]float64, p.scores())
	for k := range betas {
		betas[k] = p.onColumns(p.part(theta, k))
	}
	return p.x.MulEach(ctx, p.eta, betas)
}

// visit works out the mean loss at θ, and its gradient.
func (p *problem) visit(ctx context.Context, theta []float64) (point, error) {
	if err := p.predict(ctx, theta); err != nil {
		return point{}, err
	}
	at := point{theta: theta, gradient: make([]float64, len(theta)), loss: p.likelihood.Evaluate(p.eta, p.score) / p.total}
	return at, p.differentiate(ctx, at.gradient, p.watched)
}

// differentiate fills in the gradient for some columns, where the loss was last evaluated. The
// intercept must be the first of them, or be filled in already.
func (p *problem) differentiate(ctx context.Context, gradient []float64, columns []int) error {
	err := p.x.Dots(ctx, vec.View(gradient, p.scores(), p.width()), p.score, columns)
	for part := range slices.Chunk(gradient, p.width()) {
		for _, j := range columns {
			part[j] = -(part[j]/p.total + part[0]*p.centre[j]) / p.scale[j]
		}
	}
	return err
}

// hessian is the mean loss's second derivatives where it was last evaluated.
func (p *problem) hessian(ctx context.Context) (vec.Matrix, error) {
	h, err := glm.Hessian(ctx, p.x, p.likelihood, p.scores())
	if err != nil {
		return h, err
	}
	p.standardise(h.Data)
	p.standardise(h.Transpose().Data)
	floats.Scale(1/p.total, h.Data)
	return h, nil
}
