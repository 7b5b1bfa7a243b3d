package bayes

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

const (
	scoresFile   = "loo.json"
	scoresFormat = 1
)

// storedScores is each row's leave-one-out score, in the order of the user's table.
type storedScores struct {
	Format int `json:"format"`
	// Rows is a digest of which rows were used, their outcomes and their weights.
	Rows       string       `json:"rows"`
	Continuous bool         `json:"continuous"`
	Weights    codec.Floats `json:"weights"`
	ELPD       codec.Floats `json:"elpd_loo"`
	K          codec.Floats `json:"pareto_k"`
}

func (o Observations) encodeScores(cases []leftOut) ([]byte, error) {
	s := storedScores{Format: scoresFormat, Continuous: o.Continuous}
	var rows []byte
	for _, row := range o.bySource() {
		c := cases[o.Case[row]]
		s.Weights, s.ELPD, s.K = append(s.Weights, o.Weights[row]), append(s.ELPD, c.ELPD), append(s.K, c.K)
		for _, x := range []float64{float64(o.Source[row]), o.Y[row], o.Weights[row]} {
			rows = binary.LittleEndian.AppendUint64(rows, math.Float64bits(x))
		}
	}
	digest := sha256.Sum256(rows)
	s.Rows = hex.EncodeToString(digest[:])
	return json.Marshal(s)
}

func readScores(extras fs.FS) (s storedScores, err error) {
	data, err := fs.ReadFile(extras, scoresFile)
	if err != nil {
		return s, fault.Invalidf("One of the runs has no leave-one-out scores. Choose Bayesian runs only.")
	}
	if json.Unmarshal(data, &s) != nil || s.Format != scoresFormat || len(s.ELPD) != len(s.Weights) || len(s.K) != len(s.Weights) {
		return s, fault.Invalidf("The leave-one-out scores of one of the runs are damaged, or from a newer version. Run it again.")
	}
	return s, nil
}

// Compare ranks runs by PSIS-LOO, given their extras. They must share their rows and outcome.
func Compare(extras ...fs.FS) (*mcmc.Comparison, error) {
	if len(extras) < 2 {
		return nil, fault.Invalidf("Choose at least two runs to compare.")
	}
	runs, out := make([]storedScores, len(extras)), &mcmc.Comparison{Notes: []report.Note{}}
	for i, files := range extras {
		var err error
		if runs[i], err = readScores(files); err != nil {
			return nil, err
		}
		if err := runs[i].matches(runs[0]); err != nil {
			return nil, err
		}
		s := mcmc.Standing{Run: i, HighK: floats.Count(func(k float64) bool { return k > kLimit }, runs[i].K)}
		s.ELPD, s.SE = total(runs[i].ELPD, runs[i].Weights)
		out.Ranking = append(out.Ranking, s)
	}
	slices.SortStableFunc(out.Ranking, func(a, b mcmc.Standing) int { return cmp.Compare(b.ELPD, a.ELPD) })
	best, highK := runs[out.Ranking[0].Run], 0
	for i := range out.Ranking {
		s := &out.Ranking[i]
		s.Difference, s.DifferenceSE = total(floats.SubTo(make([]float64, len(best.ELPD)), runs[s.Run].ELPD, best.ELPD), best.Weights)
		s.Behind = -s.Difference > max(4, 2*s.DifferenceSE)
		highK = max(highK, s.HighK)
	}
	if highK > 0 {
		out.Notes = append(out.Notes, report.Notef("pareto_k", "",
			"Pareto k is above %g for up to %s in a run, whose score may then be too high. Treat a narrow lead with care.",
			kLimit, report.Count(highK, "row")).Warn())
	}
	return out, nil
}

func (s storedScores) matches(other storedScores) error {
	if s.Rows != other.Rows || len(s.ELPD) != len(other.ELPD) {
		return fault.Invalidf("These runs differ in their rows, outcome or weights, so their scores cannot be compared. Missing values in a predictor change the rows that a run uses.")
	}
	if s.Continuous != other.Continuous {
		return fault.Invalidf("One run takes the outcome as continuous and another as discrete, so their scores cannot be compared. Compare their predictive checks instead.")
	}
	return nil
}
