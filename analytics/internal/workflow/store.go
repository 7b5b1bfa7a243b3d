package workflow

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
)

// The index is one file, and each learner's own saved form another.
const indexFile = "predictor.json"

type savedPredictor struct {
	Outcome    string          `json:"outcome"`
	Classes    []string        `json:"classes,omitempty"`
	Positive   int             `json:"positive"`
	Design     json.RawMessage `json:"design"`
	Fits       []savedFit      `json:"fits"`
	Members    []savedMember   `json:"members"`
	Background background      `json:"background,omitempty"`

	EvenIsEvent bool `json:"even_is_event,omitempty"`
}

type savedFit struct {
	Method     string          `json:"method"`
	Preprocess json.RawMessage `json:"preprocess"`
	Bounds     Bounds          `json:"bounds"`
	Log        *LogScale       `json:"log,omitempty"`
	Prior      *Calibration    `json:"prior,omitempty"`
	Reference  []byte          `json:"reference,omitzero"`
}

type savedMember struct {
	Name    string    `json:"name"`
	Fits    []int     `json:"fits"`
	Weights []float64 `json:"weights"`
	// Residuals is for intervals of one width. Adaptive ones have a key of their own, so that a
	// program that knows no spread gives no interval, and not a wrong one.
	Residuals   Residuals       `json:"misses"`
	Adaptive    *savedIntervals `json:"adaptive,omitempty"`
	Calibration *Calibration    `json:"calibration,omitempty"`
	Threshold   float64         `json:"threshold,omitempty"`
}

type savedIntervals struct {
	Residuals Residuals `json:"residuals"`
	Spread    Spread    `json:"spread"`
}

func fitFile(i int) string { return fmt.Sprintf("fit-%d.json", i+1) }

// Save implements [analysis.Model]. A fit that members share is written once.
func (p *Predictor) Save() (_ analysis.Files, err error) {
	saved := savedPredictor{Outcome: p.outcome, Classes: p.classes, Positive: p.positive, EvenIsEvent: p.evenIsEvent, Background: p.background}
	if saved.Design, err = json.Marshal(p.design); err != nil {
		return nil, err
	}
	var fits []*Fitted
	for _, m := range p.members {
		member := savedMember{Name: m.Name, Weights: m.Weights, Residuals: m.Residuals, Calibration: m.Calibration, Threshold: m.Threshold}
		if !m.Spread.Uniform() {
			member.Residuals, member.Adaptive = Residuals{}, &savedIntervals{m.Residuals, m.Spread}
		}
		for _, part := range m.Parts {
			if !slices.Contains(fits, part) {
				fits = append(fits, part)
			}
			member.Fits = append(member.Fits, slices.Index(fits, part))
		}
		saved.Members = append(saved.Members, member)
	}

	files := analysis.Files{}
	for i, fit := range fits {
		pipeline, err := json.Marshal(fit.Pipeline)
		if err != nil {
			return nil, err
		}
		saved.Fits = append(saved.Fits, savedFit{Method: fit.Learner.Method, Preprocess: pipeline, Bounds: fit.Bounds, Log: fit.Log, Prior: fit.Prior, Reference: fit.Reference})
		if files[fitFile(i)], err = fit.Model.Save(); err != nil {
			return nil, fmt.Errorf("save %s: %w", fit.Learner.Method, err)
		}
	}
	files[indexFile], err = json.Marshal(saved)
	return files, err
}

// Load validates and rebuilds what [Predictor.Save] wrote.
func Load(files fs.FS) (analysis.Model, error) {
	text, err := fs.ReadFile(files, indexFile)
	if err != nil {
		return nil, err
	}
	var saved savedPredictor
	if json.Unmarshal(text, &saved) != nil || len(saved.Members) == 0 || len(saved.Classes) == 1 || saved.Positive < 0 || saved.Positive > 1 {
		return nil, learn.ErrDamaged
	}
	p := &Predictor{outcome: saved.Outcome, positive: saved.Positive, evenIsEvent: saved.EvenIsEvent}
	if len(saved.Classes) > 0 {
		p.classes = saved.Classes
	}
	if p.design, err = design.Load(saved.Design); err != nil {
		return nil, err
	}
	if p.background = saved.Background; !p.background.valid(p.design.Fields()) {
		return nil, learn.ErrDamaged
	}
	fits := make([]*Fitted, len(saved.Fits))
	for i, fit := range saved.Fits {
		if fits[i], err = p.loadFit(fit, files, fitFile(i)); err != nil {
			return nil, err
		}
	}
	for _, m := range saved.Members {
		member := &Member{Name: m.Name, Weights: m.Weights, Residuals: m.Residuals, Calibration: m.Calibration, Threshold: m.Threshold}
		if m.Adaptive != nil {
			member.Residuals, member.Spread = m.Adaptive.Residuals, m.Adaptive.Spread
		}
		if !m.consistent(len(fits)) || !p.admits(member) {
			return nil, learn.ErrDamaged
		}
		for _, i := range m.Fits {
			member.Parts = append(member.Parts, fits[i])
		}
		p.members = append(p.members, member)
	}
	return p, nil
}

func (p *Predictor) loadFit(saved savedFit, files fs.FS, name string) (_ *Fitted, err error) {
	fit := &Fitted{Bounds: saved.Bounds, Log: saved.Log, Prior: saved.Prior, Reference: saved.Reference}
	if !fit.Prior.valid(len(p.classes)) || (fit.Log != nil && (p.classes != nil || fit.Log.Smear <= 0)) {
		return nil, learn.ErrDamaged
	}
	if fit.Learner, err = catalogue.Lookup(saved.Method); err != nil {
		return nil, err
	}
	if fit.Pipeline, err = preprocess.Load(saved.Preprocess, p.design.Width()); err != nil {
		return nil, err
	}
	text, err := fs.ReadFile(files, name)
	if err != nil {
		return nil, err
	}
	fit.Model, err = fit.Learner.Load(text, learn.Shape{Features: fit.Pipeline.Width(), Classes: len(p.classes)})
	return fit, err
}

func (m *savedMember) consistent(fits int) bool {
	return len(m.Fits) > 0 && len(m.Fits) == len(m.Weights) && slices.Min(m.Fits) >= 0 && slices.Max(m.Fits) < fits
}

// admits checks a loaded member's intervals and corrections against the design and the classes.
func (p *Predictor) admits(m *Member) bool {
	const mostRows = 1 << 40
	return m.Residuals.Count < mostRows && len(m.Residuals.Sizes) == min(m.Residuals.Count, keptResiduals) &&
		m.Spread.valid(p.design.Width()) && m.Calibration.valid(len(p.classes)) &&
		(m.Threshold == 0 || (m.Threshold > 0 && len(p.classes) == 2))
}
