package cluster

import (
	"context"
	"math"
	"slices"

	clustering "github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// mostJudged bounds the rows on which the number of groups is chosen.
	mostJudged = 800
	// With 19 references, beating them all is a test at 5%.
	references = 19
	subsamples = 10
	// stable is Hennig's (2008) line for a cluster that is a real pattern.
	stable = 0.75
	// leastGain is the least excess over the references' silhouette that is worth the name of a group.
	leastGain = 0.02
)

// The random streams of a run's seed.
const (
	sampleStream = iota + 1
	referenceStream
	subsampleStream
	fitStream
)

// partitions labels the points once for each number of groups.
func (s *Spec) partitions(ctx context.Context, points vec.Matrix, counts []int, starts int) (all [][]int, err error) {
	var tree clustering.Tree
	if s.Method == byHierarchy {
		if tree, err = clustering.Hierarchy(ctx, points, s.linkage()); err != nil {
			return nil, err
		}
	}
	for _, k := range counts {
		if tree != nil {
			all = append(all, tree.Cut(k))
			continue
		}
		found, err := clustering.KMeans{Clusters: k, Starts: starts, Iterations: 100}.Fit(ctx, points, task.Seed(*s.Seed, fitStream, k))
		if err != nil {
			return nil, err
		}
		all = append(all, found.Labels)
	}
	return all, nil
}

// silhouettes gives the mean over the points of (b − a)/max(a, b) for each labelling, where a is a
// point's mean distance to the others of its group, and b that to the nearest other group
// (Rousseeuw 1987). A point that is alone scores 0.
func silhouettes(points vec.Matrix, labellings [][]int) []float64 {
	sizes := make([][]float64, len(labellings))
	for l, labels := range labellings {
		sizes[l] = make([]float64, slices.Max(labels)+1)
		for _, label := range labels {
			sizes[l][label]++
		}
	}
	means, sums := make([]float64, len(labellings)), make([]float64, mostClusters)
	packed, distances := vec.Pack(points, nil), vec.NewMatrix(1, vec.Padded(points.Rows))
	distances.Cols = points.Rows
	for i := range points.Rows {
		packed.SquaredDistances(distances, points.Span(i, i+1), 0)
		row := distances.Row(0)
		for j, square := range row {
			row[j] = math.Sqrt(max(0, square))
		}
		for l, labels := range labellings {
			clear(sums)
			for j, distance := range row {
				sums[labels[j]] += distance
			}
			a, b := sums[labels[i]]/(sizes[l][labels[i]]-1), math.Inf(1)
			for label, size := range sizes[l] {
				if label != labels[i] && size > 0 {
					b = min(b, sums[label]/size)
				}
			}
			if width := (b - a) / max(a, b); !math.IsNaN(width) {
				means[l] += width / float64(points.Rows)
			}
		}
	}
	return means
}

// recovery gives, for each group among some rows, its greatest Jaccard similarity with a group that
// was found in those rows alone (Hennig 2007).
func recovery(whole, part []int, groups int) []float64 {
	both := vec.NewMatrix(groups, slices.Max(part)+1)
	inWhole, inPart := make([]float64, both.Rows), make([]float64, both.Cols)
	for i, label := range part {
		both.Row(whole[i])[label]++
		inWhole[whole[i]]++
		inPart[label]++
	}
	best := make([]float64, groups)
	for a := range best {
		for b, shared := range both.Row(a) {
			best[a] = max(best[a], shared/max(1, inWhole[a]+inPart[b]-shared))
		}
	}
	return best
}

// counts lists the numbers of groups to try.
func (st *study) counts(rows int) (counts []int) {
	for k := 2; k <= max(2, min(mostTried, rows/5)); k++ {
		counts = append(counts, k)
	}
	if st.Clusters > 0 && !slices.Contains(counts, st.Clusters) {
		counts = append(counts, st.Clusters)
	}
	return counts
}

// judge scores each number of groups on a sample of the rows, beside tables that have none.
func (st *study) judge(ctx context.Context, points vec.Matrix) ([]Candidate, error) {
	const starts = 4
	counts := st.counts(points.Rows)
	null, err := newReference(ctx, st.space, points)
	if err != nil {
		return nil, err
	}
	// The data come last.
	var labellings [][]int
	scores := make([][]float64, references+1)
	err = task.Here(ctx, len(scores), func(ctx context.Context, i int) error {
		own := points
		if i < references {
			own = null.draw(task.Rand(*st.Seed, referenceStream, i))
		}
		found, err := st.partitions(ctx, own, counts, starts)
		if err != nil {
			return err
		}
		if scores[i] = silhouettes(own, found); i == references {
			labellings = found
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	stabilities, err := st.stabilities(ctx, points, counts, labellings, starts)
	if err != nil {
		return nil, err
	}

	// Every table is given its best number of groups, so that trying many does not flatter the data.
	candidates, excess := make([]Candidate, len(counts)), make([]float64, len(counts))
	bestByChance := 0.0
	for c, k := range counts {
		chance := make([]float64, references)
		for i := range chance {
			chance[i] = scores[i][c]
		}
		mean, sd := stats.MeanSD(chance)
		sd = max(sd, 1e-6)
		bestByChance, excess[c] = max(bestByChance, (slices.Max(chance)-mean)/sd), (scores[references][c]-mean)/sd
		candidates[c] = Candidate{
			Clusters: k, Silhouette: report.Num(scores[references][c]), Stability: report.Num(stabilities[c]),
			Reference: report.Num(mean), ReferenceLow: report.Num(slices.Min(chance)), ReferenceHigh: report.Num(slices.Max(chance)),
		}
	}
	for c := range candidates {
		// Each reference helped to set the mean and the spread that it is measured by, and the data did not.
		const outsider = 1.3
		found := &candidates[c]
		found.Real = excess[c] > outsider*bestByChance && found.Silhouette-found.Reference > leastGain && found.Stability >= stable
	}
	return candidates, nil
}

// stabilities gives, for each labelling, how well its groups come back from two thirds of the rows.
func (st *study) stabilities(ctx context.Context, points vec.Matrix, counts []int, labellings [][]int, starts int) ([]float64, error) {
	found := make([][]float64, subsamples)
	err := task.Here(ctx, subsamples, func(ctx context.Context, i int) error {
		rows := stats.Sample(points.Rows, 2*points.Rows/3, task.Rand(*st.Seed, subsampleStream, i))
		again, err := st.partitions(ctx, points.Take(rows), counts, starts)
		for c, labels := range again {
			found[i] = append(found[i], stats.Mean(recovery(stats.Gather(labellings[c], rows), labels, counts[c])))
		}
		return err
	})
	means := make([]float64, len(counts))
	for i := 0; i < subsamples && err == nil; i++ {
		vec.Axpy(1.0/subsamples, found[i], means)
	}
	return means, err
}

// choose takes the number that was asked for, or the real one with the highest silhouette, or else the
// one that stands furthest above the references.
func choose(candidates []Candidate, asked int) Candidate {
	merit := func(c Candidate) report.Num {
		switch {
		case c.Clusters == asked:
			return 100
		case c.Real:
			return 10 + c.Silhouette
		}
		return c.Silhouette - c.Reference
	}
	best := candidates[0]
	for _, c := range candidates {
		if merit(c) > merit(best) {
			best = c
		}
	}
	return best
}

// nearestCentre gives a point's group, and its distance from that group's centre.
func nearestCentre(centres vec.Matrix, point []float64) (group int, distance float64) {
	least := math.Inf(1)
	for c := range centres.Rows {
		if square := nearest.Distance(point, centres.Row(c), nearest.Euclidean); square < least {
			group, least = c, square
		}
	}
	return group, math.Sqrt(least)
}
