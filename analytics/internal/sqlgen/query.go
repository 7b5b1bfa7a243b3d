// Package sqlgen writes a model as one SELECT statement.
package sqlgen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/report"
)

// column is a value that is used more than once, and so is computed in a stage of its own.
type column struct {
	name, text      string
	stage, lastRead int
}

// query is a statement being written. Stage 0 reads the inputs, and each later stage may use those before it.
type query struct {
	*dialect
	uses    map[*graph.Node]int
	columns map[*graph.Node]*column
	ordered []*column
	bytes   int
	refusal error
}

// Select gives a statement whose rows are those of the table, followed by the program's outputs. Dots part the
// table's name from its schema's. The dialect must be one of [Dialects].
func Select(p graph.Program, dialectName, table string) (string, error) {
	q := &query{dialect: &dialects[slices.Index(Dialects(), dialectName)], uses: map[*graph.Node]int{}, columns: map[*graph.Node]*column{}}
	for _, out := range p.Outputs {
		q.uses[out.Node]++ // so that each is a column
		q.count(out.Node)
	}
	var answers []string
	stages := 1
	for _, out := range p.Outputs {
		c := q.column(out.Node)
		stages = max(stages, c.stage+1)
		answers = append(answers, q.qualified(c)+" AS "+q.identifier(out.Name))
	}
	for _, out := range p.Outputs {
		q.columns[out.Node].lastRead = stages
	}
	if q.refusal != nil {
		return "", q.refusal
	}
	parts := strings.Split(table, ".")
	for i, part := range parts {
		parts[i] = q.identifier(part)
	}
	from := strings.Join(parts, ".") + " t"
	if q.lateral != "" {
		from += q.laterals(stages)
	} else {
		from += q.joined(stages, from)
	}
	if stages > q.mostStages {
		q.exceed(report.Integer(q.mostStages) + " nested steps")
	}
	return "SELECT t.*,\n  " + strings.Join(answers, ",\n  ") + "\nFROM " + from + ";\n", q.refusal
}

func (q *query) qualified(c *column) string {
	if q.lateral != "" {
		return fmt.Sprintf("s%d.%s", c.stage, c.name)
	}
	return "p." + c.name
}

func (q *query) exceed(limit string) {
	q.refuse("a model so large that it would pass the limit of " + limit + " for " + q.label)
}

func (q *query) refuse(what string) {
	if q.refusal == nil {
		q.refusal = &graph.UnsupportedError{What: what}
	}
}

// count finds how often each node's text would be written. A condition is written out at every use.
func (q *query) count(n *graph.Node) {
	q.uses[n]++
	if q.uses[n] > 1 && !n.IsCondition() && n.Op != graph.Constant && q.seen(n) {
		return
	}
	q.columns[n] = nil
	for _, arg := range n.Args {
		q.count(arg)
		if n.Op == graph.Ensemble || n.Op == graph.Parsing || n.Op == graph.LookingUp {
			q.uses[arg]++
		}
	}
}

func (q *query) seen(n *graph.Node) bool {
	_, seen := q.columns[n]
	return seen
}

// column gives the column that holds a node's value.
func (q *query) column(n *graph.Node) *column {
	if c := q.columns[n]; c != nil {
		return c
	}
	e := &expression{query: q}
	c := &column{text: e.operation(n, 0)}
	if !n.IsText {
		c.text = "CAST(" + c.text + " AS " + q.double + ")"
	}
	for _, read := range e.reads {
		c.stage = max(c.stage, read.stage+1)
	}
	if !isInput(n) {
		c.stage = max(c.stage, 1)
	}
	for _, read := range e.reads {
		read.lastRead = max(read.lastRead, c.stage)
	}
	c.name = fmt.Sprintf("v%d", len(q.ordered)+1)
	q.columns[n], q.ordered = c, append(q.ordered, c)
	q.spend(len(c.text) - e.spent)
	return c
}

func (q *query) spend(bytes int) {
	if q.bytes += bytes; q.bytes > q.mostBytes {
		q.exceed(report.Integer(q.mostBytes>>20) + " MB of SQL")
	}
}

func isInput(n *graph.Node) bool {
	return n.Op == graph.NumberInput || n.Op == graph.DateInput || n.Op == graph.TextInput
}

// list gives a stage's own columns, after those that carried lets through.
func (q *query) list(stage int, carried func(*column) bool) string {
	var items []string
	for _, c := range q.ordered {
		if c.stage == stage {
			items = append(items, c.text+" AS "+c.name)
		} else if c.stage < stage && carried(c) {
			items = append(items, c.name)
		}
	}
	if len(items) > q.mostColumns {
		q.exceed(report.Count(q.mostColumns, "column"))
	}
	if items == nil { // a model without inputs
		return "1 AS v0"
	}
	return strings.Join(items, ",\n    ")
}

// laterals computes each stage beside the row. A stage names each earlier column once, in a subquery, because
// PostgreSQL keys a cache by every mention of an outer column and fails beyond 1,664 of them.
func (q *query) laterals(stages int) string {
	var text strings.Builder
	for stage := range stages {
		var earlier []string
		for _, c := range q.ordered {
			if c.stage < stage && c.lastRead >= stage {
				earlier = append(earlier, q.qualified(c))
			}
		}
		from := ""
		if len(earlier) > q.mostColumns {
			q.exceed(report.Count(q.mostColumns, "column"))
		} else if earlier != nil {
			from = "\n    FROM (SELECT " + strings.Join(earlier, ", ") + ") r"
		}
		fmt.Fprintf(&text, "\n%s (SELECT %s%s%s%s) s%d", q.lateral, q.top, q.list(stage, func(*column) bool { return false }), from, q.barrier, stage)
	}
	return text.String()
}

// joined predicts each distinct row of inputs once. A subquery cannot drop its working columns and yet keep all of
// the table's, whose names are not known here, so the answers are joined back by the inputs.
func (q *query) joined(stages int, table string) string {
	var text strings.Builder
	carriedPast := func(stage int) func(*column) bool {
		return func(c *column) bool { return c.stage == 0 || c.lastRead > stage }
	}
	fmt.Fprintf(&text, "\nLEFT JOIN (\n  WITH foldwise_0 AS %s(SELECT DISTINCT %s\n    FROM %s)", q.with, q.list(0, nil), table)
	for stage := 1; stage < stages; stage++ {
		fmt.Fprintf(&text, ",\n  foldwise_%d AS %s(SELECT %s\n    FROM foldwise_%d%s)", stage, q.with, q.list(stage, carriedPast(stage)), stage-1, q.barrier)
	}
	keys := []string{"1 = 1"}
	for _, c := range q.ordered {
		if c.stage == 0 {
			keys = append(keys, fmt.Sprintf(q.same, "p."+c.name, "("+c.text+")"))
		}
	}
	fmt.Fprintf(&text, "\n  SELECT * FROM foldwise_%d\n) p ON %s", stages-1, grouped(keys, "\n  AND "))
	return text.String()
}

// grouped joins terms in brackets of a few dozen, since databases limit the depth of an expression.
func grouped(terms []string, operator string) string {
	const most = 32
	if len(terms) <= most {
		return strings.Join(terms, operator)
	}
	var groups []string
	for group := range slices.Chunk(terms, most) {
		groups = append(groups, "("+strings.Join(group, operator)+")")
	}
	return grouped(groups, operator)
}
