package cluster

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/fault"
	clustering "github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// The most rows that each method is fitted to. The others join the nearest centre.
const (
	mostFitted      = 50_000
	mostInHierarchy = 5000
)

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, err := s.study(ctx, in)
	if err != nil {
		return nil, err
	}
	in.Progress(analysis.Progress{Stage: "Trying each number of groups"})
	judged := st.sample(mostJudged)
	points, r := st.space.points(st.x, judged), &Result{}
	if r.Candidates, err = st.judge(ctx, points); err != nil {
		return nil, err
	}
	r.Chosen = choose(r.Candidates, s.Clusters)

	in.Progress(analysis.Progress{Fraction: 0.7, Stage: "Describing the groups"})
	var m *model
	var labels []int
	err = task.Here(ctx, 1, func(ctx context.Context, _ int) (err error) {
		if m, labels, err = st.fit(ctx, r.Chosen.Clusters); err != nil {
			return err
		}
		if r.Map, err = drawMap(ctx, points, stats.Gather(labels, judged)); err != nil {
			return err
		}
		r.Dendrogram, err = st.dendrogram(ctx, points, stats.Gather(labels, judged))
		return err
	})
	if err != nil {
		return nil, err
	}
	r.Rows, r.Categories = st.x.Rows, design.Categories(st.design)
	st.describe(r, labels)
	st.conclude(r)

	names := design.Names{}
	for _, name := range in.Data.Names() {
		names.Unique(name)
	}
	groups := m.column(labels)
	groups.Name = names.Unique(groups.Name)
	return &analysis.Output{Result: r, Model: m, Table: &table.Table{Columns: append(slices.Clone(in.Data.Columns), groups)}}, nil
}

func (st *study) sample(most int) []int {
	return stats.Sample(st.x.Rows, most, task.Rand(*st.Seed, sampleStream, most))
}

// fit labels every row, with the groups numbered from the largest.
func (st *study) fit(ctx context.Context, k int) (*model, []int, error) {
	most := mostFitted
	if st.Method == byHierarchy {
		most = mostInHierarchy
	}
	rows := st.sample(most)
	points := st.space.points(st.x, rows)
	found, err := st.partitions(ctx, points, []int{k}, max(5, min(25, 100_000/len(rows))))
	if err != nil {
		return nil, nil, err
	}
	members := clustering.Members(found[0])
	if len(members) < 2 || (len(members) < k && st.Clusters > 0) {
		return nil, nil, fault.Fieldf("clusters", "Too few of the rows differ to make %d groups. Ask for fewer, or use more columns.", k)
	}
	slices.SortStableFunc(members, func(a, b []int) int { return len(b) - len(a) })
	m := &model{Format: modelFormat, Space: st.space, Centres: make([]float64, len(members)*points.Cols), design: st.design}
	for group, own := range members {
		for _, i := range own {
			vec.Axpy(1/float64(len(own)), points.Row(i), m.centres().Row(group))
		}
	}
	labels, _, err := m.assign(ctx, st.x)
	for group, own := range members {
		for i := 0; i < len(own) && err == nil; i++ {
			labels[rows[own[i]]] = group
		}
	}
	return m, labels, err
}

func drawMap(ctx context.Context, points vec.Matrix, labels []int) (Map, error) {
	columns, total := make([][]float64, points.Cols), 0.0
	for j := range columns {
		for i := range points.Rows {
			columns[j] = append(columns[j], points.Row(i)[j])
		}
		floats.AddConst(-stats.Mean(columns[j]), columns[j])
		total += vec.Dot(columns[j], columns[j])
	}
	values, axes, err := linalg.SymmetricEigen(ctx, columns)
	drawn := Map{Groups: labels}
	scores := [2][]float64{make([]float64, points.Rows), make([]float64, points.Rows)}
	for c := range min(2, len(values)) {
		drawn.Explained[c] = report.Num(values[c] / total)
		for j, column := range columns {
			vec.Axpy(axes[c][j], column, scores[c])
		}
	}
	drawn.X, drawn.Y = report.Nums(scores[0]), report.Nums(scores[1])
	return drawn, err
}

func (st *study) dendrogram(ctx context.Context, points vec.Matrix, labels []int) (Dendrogram, error) {
	tree, err := clustering.Hierarchy(ctx, points, st.linkage())
	if err != nil {
		return Dendrogram{}, err
	}
	groups := slices.Max(labels) + 1
	count := min(points.Rows, max(12, 2*groups))
	leafOf := tree.Cut(count)
	var d Dendrogram
	for _, rows := range clustering.Members(leafOf) {
		votes := make([]float64, groups)
		for _, row := range rows {
			votes[labels[row]]++
		}
		d.Leaves = append(d.Leaves, Leaf{Group: floats.MaxIdx(votes), Share: report.Num(len(rows)) / report.Num(points.Rows)})
	}
	// A merge names each cluster by its first row, whose leaf tells the node that the cluster has become.
	nodes := stats.Sequence(count)
	for _, m := range tree[points.Rows-count:] {
		d.Merges = append(d.Merges, compare.Merge{Left: nodes[leafOf[m.A]], Right: nodes[leafOf[m.B]], Height: m.Height})
		nodes[leafOf[m.A]] = count + len(d.Merges) - 1
	}
	return d, nil
}
