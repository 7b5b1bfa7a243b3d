package projection

import "github.com/foldwise/foldwise/analytics/internal/graph"

// Express implements [graph.Expressible], in place of that of the scores alone.
func (*bayes) Express([]*graph.Node) []*graph.Node { return nil }
