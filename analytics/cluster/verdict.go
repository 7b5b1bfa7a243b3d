package cluster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// tiny is the size below which a group is more likely a few outliers.
const tiny = 5

func (r *Result) share(g Group) report.Num { return report.Num(g.Rows) / report.Num(r.Rows) }

// conclude writes the notes, the verdict, the headline and the methods.
func (st *study) conclude(r *Result) {
	c, count := r.Chosen, len(r.Groups)
	r.Notes = st.notes
	r.Estimate = &analysis.Estimate{Label: "Silhouette", Value: c.Silhouette, Lower: report.Undefined(), Upper: report.Undefined(), BeatsBaseline: new(c.Real)}
	r.Headline = []analysis.Figure{
		{Label: "Silhouette", Value: c.Silhouette, Text: twoPlaces(c.Silhouette), Detail: "a table with no groups gives " + twoPlaces(c.Reference)},
		{Label: "Groups", Value: report.Num(count), Text: report.Integer(count)},
		{Label: "Stability", Value: c.Stability, Text: twoPlaces(c.Stability), Detail: "0.75 or more holds up"},
	}
	scores := fmt.Sprintf("silhouette is %s, where a similar table with no groups gives %s", twoPlaces(c.Silhouette), twoPlaces(c.Reference))
	var sentences []string
	switch other := slices.IndexFunc(r.Candidates, func(c Candidate) bool { return c.Real }); {
	case c.Real:
		sentences = append(sentences, fmt.Sprintf("The rows fall into %d groups%s: their %s.", count, clarity(c.Silhouette), scores))
	case other >= 0:
		best := choose(r.Candidates, 0).Clusters
		sentences = append(sentences, fmt.Sprintf("These %d groups are not shown to be real: their %s, and their stability is %s.", count, scores, twoPlaces(c.Stability)))
		r.Notes = append(r.Notes, report.Notef("other_number", "", "The rows divide more clearly into %d groups than into the %d that were asked for.", best, count).
			Warn().WithRemedy(fmt.Sprintf("Use %d groups", best), "clusters", best))
	default:
		sentences = append(sentences, fmt.Sprintf("No real groups were found. Cut into %d, the rows' %s, and their stability is %s.", count, scores, twoPlaces(c.Stability)))
		r.Notes = append(r.Notes, report.Notef("no_clusters", "", "The groups given here are one way to cut up the rows. They may be handy, but they are not shown to be separate kinds.").Warn())
	}
	if finer := slices.IndexFunc(r.Candidates, func(f Candidate) bool {
		return f.Real && f.Clusters > count && f.Silhouette-f.Reference > c.Silhouette-c.Reference
	}); finer >= 0 && c.Real && st.Clusters == 0 {
		k := r.Candidates[finer].Clusters
		r.Notes = append(r.Notes, report.Notef("other_number", "", "A finer division, into %d groups, also holds up.", k).WithRemedy(fmt.Sprintf("Use %d groups", k), "clusters", k))
	}
	for _, g := range r.Groups[:min(count, 3)] {
		if c.Real && g.Rows >= tiny {
			sentences = append(sentences, fmt.Sprintf("%s (%s of rows) has %s.", g.Label, phrase.Percent(r.share(g)), g.Description))
		}
	}
	if last := r.Groups[count-1]; last.Rows < tiny || r.share(last) < 0.005 {
		r.Notes = append(r.Notes, report.Notef("tiny_cluster", "", "%s has only %s, which may be outliers or mistakes rather than a kind of row.", last.Label, report.Count(last.Rows, "row")).Warn())
	}
	r.Verdict, r.Methods = strings.Join(sentences, " "), st.methodWords(r)
}

func twoPlaces(x report.Num) string {
	return strings.Replace(fmt.Sprintf("%.2f", float64(x)), "-0.00", "0.00", 1)
}

// clarity follows Kaufman and Rousseeuw's (1990) reading of the silhouette.
func clarity(silhouette report.Num) string {
	switch {
	case silhouette > 0.5:
		return " that lie well apart"
	case silhouette > 0.25:
		return " that are fairly distinct"
	}
	return " that overlap a good deal"
}

func (st *study) methodWords(r *Result) string {
	method, most := "k-means", mostFitted
	if st.Method == byHierarchy {
		method, most = "hierarchical clustering with the linkage "+string(st.linkage()), mostInHierarchy
	}
	scaling := "Numbers were standardised"
	if st.Scale != nil && !*st.Scale {
		scaling = "Numbers kept their own units"
	}
	words := fmt.Sprintf("%s were clustered on %s by %s, on Euclidean distances. %s, and each level of a category was an indicator.",
		report.Count(r.Rows, "row"), report.Count(len(st.x.Features), "column"), method, scaling)
	if r.Rows > most {
		words += " The method saw " + report.Integer(most) + " of them, and the others joined the nearest centre."
	}
	return words + fmt.Sprintf(" Each number of groups was judged on %s, by its silhouette beside that of %d simulated tables with one peak and the same correlations, "+
		"and by how well its groups came back in %d subsamples.", report.Count(min(r.Rows, mostJudged), "row"), references, subsamples)
}

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief {
	advice := []string{"Treat the rows as one population. If you need segments, cut them by a column that matters to you, which is easier to explain."}
	if r.Chosen.Real {
		advice = []string{
			"Give each group a name from its description, and check that people who know these rows recognise it.",
			"Keep the rows with their groups as a dataset, to see whether the groups differ in something that was not used to find them.",
		}
	}
	return analysis.Brief{Question: "Do the rows fall into groups?", Advice: advice}
}
