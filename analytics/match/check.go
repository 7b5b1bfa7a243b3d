package match

import (
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/match/internal/pair"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.newStudy(ctx, in)
	if err != nil {
		return nil, err
	}
	st.noteScarceControls()
	return &analysis.Preflight{Notes: st.notes, Seconds: st.seconds(), Bytes: int64(st.bytes())}, nil
}

// width is about the number of columns after dummy coding.
func (s *study) width() float64 {
	width := len(s.incomplete)
	for _, f := range s.features {
		width += max(1, len(f.Levels))
	}
	return float64(width)
}

func (s *study) seconds() float64 {
	rows, width, samples := float64(s.size()), s.width(), float64(s.samples)
	bootstrap, sorting, comparing := 2e-5*min(rows, 4000), 3e-7*rows, 5e-9*rows*samples
	fitting := 1e-9 * width * (rows + width)
	seconds := width * (sorting + float64(len(s.contrasts))*(bootstrap+comparing+fitting))
	if s.outcome != nil {
		seconds += 3 * float64(foldCount(s.size())) * width * fitting
	}
	if s.matching.Distance == byMahalanobis {
		inCaliper := 1.0
		if s.caliper > 0 {
			inCaliper = min(1, 0.8*s.caliper)
		}
		all := s.contrasts[0]
		seconds += 3e-10 * float64(len(all.Treated)) * float64(len(all.Controls)) * inCaliper * (width + 4)
	}
	return seconds
}

func (s *study) bytes() float64 {
	const columnOverhead = 300
	rows, width, samples := float64(s.in.Data.Rows()), s.width(), float64(s.samples)
	perCount := 4.0
	if !s.compact() {
		perCount += 8
	}
	// The features and the model's matrix share the table's numbers, but for a copy to impute missing values in.
	shared := 0.0
	for _, field := range s.design.Fields() {
		if field.Type == table.Number {
			shared++
		}
	}
	features, fitting := 8*max(0, float64(len(s.features))-shared), 8*(width+float64(len(s.incomplete))-shared)
	if s.matching.Distance == byMahalanobis {
		fitting += 16 * width
	}
	sampling := samples*perCount + 4*float64(len(s.features))
	return rows*(200+features+max(fitting, sampling)) + float64(s.rows.Bytes()) + samples*columnOverhead + 32*width*width
}

func (s *study) checkSize() error {
	if bytes := s.bytes(); bytes > float64(s.in.Limits.Memory) {
		return fault.New(fault.TooLarge, "%s of %s need about %s MB, and the limit is %s MB. Ask for fewer samples or covariates, or raise --max-memory.",
			report.Count(s.samples, "sample"), report.Count(s.size(), "row"), report.Integer(int(bytes/(1<<20))), report.Integer(int(s.in.Limits.Memory>>20)))
	}
	return nil
}

func (s *study) noteScarceControls() {
	if s.given != nil || s.matching.Replace {
		return
	}
	for _, c := range s.contrasts[s.firstPairwise():] {
		if most := len(c.Controls) / s.matching.Ratio; most < len(c.Treated) {
			s.note(withReuse(report.Notef("few_controls", s.treatment.Name, "With %s%s, at most %s of the %s treated rows can be matched.",
				report.Count(len(c.Controls), "control"), s.against(c), report.Integer(most), report.Integer(len(c.Treated)))))
			return
		}
	}
}

func withReuse(n report.Note) report.Note {
	return n.WithRemedy("Reuse controls", "matching", Matching{Replace: true})
}

// fitsOptimal reports whether the matching method can take this many rows at a distance.
func (s *study) fitsOptimal(distance string) bool {
	all := s.contrasts[0]
	return s.matching.Method != byOptimal || s.matching.Replace || distance != byMahalanobis ||
		float64(len(all.Treated)*s.matching.Ratio)*float64(len(all.Controls)) <= pair.MostPairs
}

func (s *study) checkOptimal() error {
	if s.fitsOptimal(s.matching.Distance) {
		return nil
	}
	return fault.InField("matching.method", fault.New(fault.TooLarge,
		"Optimal matching by the Mahalanobis distance compares at most %s pairs of a treated row and a control, and these rows make more. Match by nearest neighbour, or on the propensity score.",
		report.Integer(pair.MostPairs)))
}
