package sqlgen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// deepest is how far operations nest within one column. SQL Server allows ten levels of CASE.
const deepest = 8

// expression writes one column.
type expression struct {
	*query
	reads []*column
	spent int // of its bytes, those that are already counted
}

var formats = map[graph.Op]string{
	graph.Addition: "(%s + %s)", graph.Subtraction: "(%s - %s)", graph.Product: "(%s * %s)", graph.Quotient: "(%s / %s)",
	graph.Power: "POWER(%s, %s)", graph.Exponential: "EXP(%s)", graph.Root: "SQRT(%s)", graph.Magnitude: "ABS(%s)",
	graph.RoundingDown: "FLOOR(%s)", graph.Sine: "SIN(%s)",
	graph.Less: "%s < %s", graph.LessOrEqual: "%s <= %s", graph.Equality: "%s = %s", graph.Matching: "%s = %s", graph.Absence: "%s IS NULL",
	graph.Conjunction: "(%s AND %s)", graph.Disjunction: "(%s OR %s)",
	graph.Lowering: "LOWER(%s)", graph.Raising: "UPPER(%s)", graph.Trimming: "NULLIF(TRIM(%s), '')",
}

// value refers to a node's column if it needs one, and otherwise writes it in place.
func (e *expression) value(n *graph.Node, depth int) string {
	inPlace := n.IsCondition() || n.Op == graph.Constant || n.Op == graph.Literal
	if inPlace || e.uses[n] == 1 && depth < deepest && !isInput(n) && n.Op != graph.Element {
		return e.operation(n, depth)
	}
	c := e.column(n)
	if !slices.Contains(e.reads, c) {
		e.reads = append(e.reads, c)
	}
	return c.name
}

func (e *expression) format(format string, n *graph.Node, depth int) string {
	if !n.IsCondition() {
		depth++
	}
	args := make([]any, len(n.Args))
	for i, arg := range n.Args {
		args[i] = e.value(arg, depth)
	}
	return fmt.Sprintf(format, args...)
}

func (e *expression) operation(n *graph.Node, depth int) string {
	if format, regular := formats[n.Op]; regular {
		return e.format(format, n, depth)
	}
	switch n.Op {
	case graph.NumberInput, graph.DateInput, graph.TextInput:
		return e.input(n)
	case graph.Constant:
		return e.numberText(n.Number)
	case graph.Logarithm:
		return e.format(e.ln+"(%s)", n, depth)
	case graph.WeightedSum:
		terms := []string{e.numberText(n.Number)}
		for i, arg := range n.Args {
			terms = append(terms, e.numberText(n.Numbers[i])+" * "+e.value(arg, depth+2))
		}
		return "(" + grouped(terms, " + ") + ")"
	case graph.Cases:
		return e.cases(n, depth)
	case graph.Selection, graph.Naming, graph.LookingUp:
		return e.table(n, depth)
	case graph.Element:
		if n.Args[0].Op == graph.Ensemble {
			return e.forest(n.Args[0], n.Index)
		}
		e.refuse("a network or a kernel model, which only ONNX can hold")
	case graph.Refusal:
		e.refuse(n.Name)
	case graph.Formatting:
		e.refuse("a step that turns a number into text")
	default:
		return e.textOperation(n, depth)
	}
	return "NULL"
}

func (e *expression) textOperation(n *graph.Node, depth int) string {
	switch n.Op {
	case graph.Literal:
		return e.labelText(n.Name)
	case graph.Joining:
		return e.format(e.join, n, depth)
	case graph.Slicing:
		return e.format("NULLIF("+e.slice+", '')", n, depth)
	case graph.Measuring:
		return "CAST(" + e.format(e.length, n, depth) + " AS " + e.double + ")"
	case graph.Parsing:
		return e.format(e.parse, n, depth)
	case graph.Finding:
		return "CAST(" + fmt.Sprintf(e.find, e.value(n.Args[0], depth+1), e.literal(n.Name)) + " AS " + e.double + ")"
	default:
		return fmt.Sprintf("NULLIF(REPLACE(%s, %s, %s), '')", e.value(n.Args[0], depth+1), e.literal(n.Labels[0]), e.literal(n.Labels[1]))
	}
}

// input reads a column. Text that a file would use for a missing value is one here too, unless it is a known label.
func (e *expression) input(n *graph.Node) string {
	name := "t." + e.identifier(n.Name)
	switch n.Op {
	case graph.NumberInput:
		return fmt.Sprintf(e.number, name)
	case graph.DateInput:
		return fmt.Sprintf(e.date, name)
	default:
		text := "NULLIF(TRIM(" + fmt.Sprintf(e.textKey, fmt.Sprintf(e.text, name)) + "), '')"
		if !slices.Contains(n.Labels, "NA") {
			text = "NULLIF(" + text + ", 'NA')"
		}
		return text
	}
}

// numberText always has an exponent, without which some databases would compute in decimals or whole numbers.
func (q *query) numberText(x float64) string {
	const largest = 1e300
	if math.IsNaN(x) {
		return "CAST(NULL AS " + q.double + ")"
	}
	if math.Abs(x) < 1/largest {
		x = 0
	}
	text := strconv.FormatFloat(min(max(x, -largest), largest), 'g', -1, 64)
	if !strings.Contains(text, "e") {
		text += "e0"
	}
	if x < 0 {
		return "(" + text + ")"
	}
	return text
}

func (q *query) labelText(label string) string {
	if label == "" {
		return "NULLIF(" + q.literal("") + ", '')"
	}
	if strings.ContainsRune(label, 0) {
		q.refuse("a label that holds a NUL character")
	}
	return q.literal(label)
}

func (e *expression) cases(n *graph.Node, depth int) string {
	var text strings.Builder
	text.WriteString("CASE")
	for pair := range slices.Chunk(n.Args, 2) {
		if len(pair) == 2 {
			text.WriteString(" WHEN " + e.value(pair[0], depth+1) + " THEN " + e.value(pair[1], depth+1))
		} else {
			text.WriteString(" ELSE " + e.value(pair[0], depth+1) + " END")
		}
	}
	return text.String()
}

// table writes a look-up as a simple CASE. It leaves out the entries that equal the default.
func (e *expression) table(n *graph.Node, depth int) string {
	key := e.value(n.Args[0], depth+1)
	var entries strings.Builder
	var otherwise string
	add := func(when, then string) {
		if then != otherwise {
			entries.WriteString(" WHEN " + when + " THEN " + then)
		}
	}
	switch n.Op {
	case graph.Naming:
		otherwise = e.labelText("")
		for index, label := range n.Labels {
			add(strconv.Itoa(index), e.labelText(label))
		}
	case graph.Selection:
		// The commonest value is the default, so that one dummy of a large category stays short.
		otherwise = e.numberText(commonest(append(slices.Clip(n.Numbers), n.Number)))
		key = "COALESCE(" + key + ", -1)"
		add("-1", e.numberText(n.Number))
		for index, value := range n.Numbers {
			add(strconv.Itoa(index), e.numberText(value))
		}
	default:
		otherwise = e.numberText(n.Numbers[len(n.Labels)+1])
		key = "COALESCE(" + key + ", '')"
		add("''", e.numberText(n.Numbers[len(n.Labels)]))
		for index, label := range n.Labels {
			add(e.labelText(label), e.numberText(n.Numbers[index]))
		}
	}
	if entries.Len() == 0 {
		return otherwise
	}
	return "CASE " + key + entries.String() + " ELSE " + otherwise + " END"
}

func commonest(values []float64) float64 {
	counts, best := map[float64]int{}, values[0]
	for _, v := range values {
		if counts[v]++; counts[v] > counts[best] {
			best = v
		}
	}
	return best
}
