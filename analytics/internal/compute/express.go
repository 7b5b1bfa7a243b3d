package compute

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/table"
)

// Symbol is a column as an export computes it. A condition is 1, 0 or missing.
type Symbol struct {
	*graph.Node
	kind kind
}

// Symbols holds columns by name.
type Symbols map[string]Symbol

// InputSymbol reads one of a model's fields.
func InputSymbol(f table.Field) Symbol {
	switch f.Type {
	case table.Number:
		return Symbol{&graph.Node{Op: graph.NumberInput, Name: f.Name}, number}
	case table.Date:
		return Symbol{&graph.Node{Op: graph.DateInput, Name: f.Name}, date}
	default:
		return Symbol{&graph.Node{Op: graph.TextInput, Name: f.Name, Labels: f.Levels, IsText: true}, label}
	}
}

// Labels gives the column as text.
func (s Symbol) Labels() *graph.Node {
	switch s.kind {
	case label:
		return s.Node
	case number:
		return graph.Format(s.Node, ParseNumber)
	case date:
		return graph.Format(s.Node, ParseDate)
	default:
		return graph.Name(s.Node, truthLevels)
	}
}

var truthWords = []string{"false", "FALSE", "False", "no", "NO", "No", "true", "TRUE", "True", "yes", "YES", "Yes"}

// Numbers gives the column as numbers. Labels must say true or false, or else spell a number.
func (s Symbol) Numbers() *graph.Node {
	if s.kind != label {
		return s.Node
	}
	truth := graph.Lookup(s.Node, truthWords, []float64{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}, math.NaN(), math.NaN())
	if _, isTruth := truths(s.Node.Labels); isTruth && s.Node.Labels != nil {
		return truth
	}
	if s.Op == graph.TextInput && !slices.ContainsFunc(s.Node.Labels, func(l string) bool { return !math.IsNaN(ParseNumber(l)) }) {
		return truth
	}
	return graph.Fill(graph.ParseNumber(s.Node, ParseNumber), truth)
}

// As gives the column the type that a model expects of it.
func (s Symbol) As(t table.Type) Symbol {
	switch t {
	case table.Number:
		return Symbol{s.Numbers(), number}
	case table.Date:
		return Symbol{s.days(), date}
	}
	return Symbol{s.Labels(), label}
}

func (s Symbol) days() *graph.Node {
	switch {
	case s.kind != label:
		return s.Node
	case s.Op == graph.Literal:
		return graph.Num(ParseDate(s.Name))
	}
	return refusal("reading a label as a date").Node
}

func refusal(what string) Symbol { return Symbol{graph.Refuse(what, 1)[0], number} }

// Express is [Evaluate] for an export. The expression must be one that Evaluate has accepted.
func (c Symbols) Express(e *formula.Expr) Symbol {
	switch e.Kind {
	case formula.Column:
		return c[e.Name]
	case formula.Bracket:
		return c.Express(e.Args[0])
	case formula.Unary:
		x := c.numbers(e.Args[0])
		if e.Name == "!" {
			return decided(graph.Eq(x, graph.Num(0)), x)
		}
		return Symbol{graph.Mul(graph.Num(mathematical[e.Name](1)), x), number}
	case formula.Binary:
		return c.binary(e)
	case formula.Call:
		return c.call(e)
	case formula.Label:
		return Symbol{graph.Text(e.Name), label}
	case formula.Missing:
		return Symbol{graph.Missing(), unknown}
	default:
		return Symbol{graph.Num(e.Value), literal(e).kind}
	}
}

func (c Symbols) numbers(e *formula.Expr) *graph.Node { return c.Express(e).Numbers() }

// decided is a condition that is missing where any of its operands is.
func decided(holds *graph.Node, operands ...*graph.Node) Symbol {
	var cases []*graph.Node
	for _, operand := range operands {
		cases = append(cases, graph.IsMissing(operand), graph.Missing())
	}
	return Symbol{graph.Case(append(cases, holds, graph.Num(1), graph.Num(0))...), logical}
}

func isTrue(x *graph.Node) *graph.Node  { return graph.Lt(graph.Num(0), graph.Abs(x)) }
func isFalse(x *graph.Node) *graph.Node { return graph.Eq(x, graph.Num(0)) }

func (c Symbols) binary(e *formula.Expr) Symbol {
	if e.Name == "%in%" {
		return c.membership(e)
	}
	left, right := c.Express(e.Args[0]), c.Express(e.Args[1])
	if _, compares := outcomes[e.Name]; compares {
		return comparison(e.Name, left, right)
	}
	a, b := left.Numbers(), right.Numbers()
	yes, no := graph.Num(1), graph.Num(0)
	quotient := graph.Div(a, graph.If(isFalse(b), graph.Missing(), b))
	out := Symbol{kind: number}
	switch e.Name {
	case "&", "&&":
		return Symbol{graph.Case(graph.Or(isFalse(a), isFalse(b)), no, graph.And(isTrue(a), isTrue(b)), yes, graph.Missing()), logical}
	case "|", "||":
		return Symbol{graph.Case(graph.Or(isTrue(a), isTrue(b)), yes, graph.And(isFalse(a), isFalse(b)), no, graph.Missing()), logical}
	case "+":
		out.Node = graph.Add(a, b)
	case "-":
		out.Node = graph.Sub(a, b)
	case "*":
		out.Node = graph.Mul(a, b)
	case "/":
		out.Node = quotient
	case "%/%":
		out.Node = graph.Floor(quotient)
	case "%%":
		out.Node = graph.Sub(a, graph.Mul(b, graph.Floor(quotient)))
	default:
		defined := graph.Or(graph.Lt(no, a), graph.And(isFalse(a), graph.Le(no, b)), graph.And(graph.Lt(a, no), graph.Eq(b, graph.Floor(b))))
		out.Node = graph.If(defined, graph.Pow(a, b), graph.Missing())
	}
	if (left.kind == date) != (right.kind == date) && (e.Name == "+" || e.Name == "-" && left.kind == date) {
		out.kind = date
	}
	return out
}

func comparison(operator string, left, right Symbol) Symbol {
	if left.Op == graph.Literal && (operator == "==" || operator == "!=") {
		left, right = right, left
	}
	same, different := 1.0, 0.0
	if operator == "!=" {
		same, different = 0, 1
	}
	switch {
	case right.Op == graph.Literal && right.Name == "":
		return Symbol{graph.If(graph.IsMissing(left.Node), graph.Num(same), graph.Num(different)), logical}
	case left.kind == label && right.Op == graph.Literal:
		return Symbol{graph.Lookup(left.Node, []string{right.Name}, []float64{same}, math.NaN(), different), logical}
	case left.kind == label && right.kind == label:
		equal := decided(graph.Same(left.Node, right.Node), left.Node, right.Node)
		return Symbol{graph.Pick(equal.Node, []float64{different, same}, math.NaN()), logical}
	}
	a, b := left.Numbers(), right.Numbers()
	if left.kind == date || right.kind == date {
		a, b = left.days(), right.days()
	}
	holds := map[string]*graph.Node{
		"<": graph.Lt(a, b), "<=": graph.Le(a, b), ">": graph.Lt(b, a), ">=": graph.Le(b, a), "==": graph.Eq(a, b), "!=": graph.Or(graph.Lt(a, b), graph.Lt(b, a)),
	}
	return decided(holds[operator], a, b)
}

func listedLabels(e *formula.Expr) []string {
	listed, _ := e.Constants()
	return each(listed, labelOf)
}

func (c Symbols) membership(e *formula.Expr) Symbol {
	labels := listedLabels(e.Args[1])
	missing := float64(flag(slices.Contains(labels, "")))
	labels = NewDictionary(labels).Levels
	return Symbol{graph.Lookup(c.Express(e.Args[0]).Labels(), labels, slices.Repeat([]float64{1}, len(labels)), missing, 0), logical}
}

// chosen is ifelse, in the one kind that can hold both sides.
func chosen(test *graph.Node, yes, no Symbol) Symbol {
	either := func(k kind) bool { return yes.kind == k || no.kind == k }
	pick := func(a, b, missing *graph.Node) *graph.Node {
		return graph.Case(isTrue(test), a, isFalse(test), b, missing)
	}
	switch {
	case either(date):
		return Symbol{pick(yes.days(), no.days(), graph.Missing()), date}
	case either(label):
		return Symbol{pick(yes.Labels(), no.Labels(), graph.Text("")), label}
	case either(number):
		return Symbol{pick(yes.Node, no.Node, graph.Missing()), number}
	}
	return Symbol{pick(yes.Node, no.Node, graph.Missing()), logical}
}

func (c Symbols) call(e *formula.Expr) Symbol {
	switch e.Name {
	case "I":
		s := c.Express(e.Args[0])
		if s.kind == date {
			s.kind = number
		}
		return s
	case "is.na":
		return decided(graph.IsMissing(c.Express(e.Args[0]).Node))
	case "ifelse":
		return chosen(c.numbers(e.Arg("test")), c.Express(e.Arg("yes")), c.Express(e.Arg("no")))
	case "coalesce":
		out := c.Express(e.Args[0])
		for _, arg := range e.Args[1:] {
			out = chosen(decided(graph.IsMissing(out.Node)).Node, c.Express(arg), out)
		}
		return out
	case "as.numeric":
		return c.Express(e.Args[0]).As(table.Number)
	case "as.character":
		return c.Express(e.Args[0]).As(table.Category)
	case "as.Date":
		return Symbol{graph.Floor(c.Express(e.Args[0]).days()), date}
	case "factor":
		labels := c.Express(e.Arg("x")).Labels()
		if e.Arg("levels") != nil {
			levels := NewDictionary(listedLabels(e.Arg("levels"))).Levels
			labels = graph.Name(graph.IndexOf(labels, levels, math.NaN()), levels)
		}
		return Symbol{labels, label}
	case "mapvalues":
		return mapped(c.Express(e.Arg("x")), listedLabels(e.Arg("from")), listedLabels(e.Arg("to")))
	case "year", "quarter", "month", "day", "weekday", "hour", "floor_date", "difftime":
		return c.calendar(e)
	case "pmin", "pmax", "pmean":
		return c.acrossColumns(e)
	case "cut":
		return banded(c.numbers(e.Arg("x")), e)
	}
	if mathematical[e.Name] != nil || e.Name == "round" {
		return Symbol{expressMathematical(e, c.numbers(e.Args[0])), number}
	}
	return c.ofText(e)
}

func mapped(x Symbol, from, to []string) Symbol {
	missing := math.NaN()
	if at := slices.Index(from, ""); at >= 0 {
		missing = float64(at)
	}
	parse := ParseNumber
	if x.kind == date {
		parse = ParseDate
	}
	place := graph.IndexOf(x.Labels(), from, missing)
	isLabel := func(text string) bool { return text != "" && math.IsNaN(parse(text)) }
	if (x.kind == number || x.kind == date) && !slices.ContainsFunc(to, isLabel) {
		return Symbol{graph.If(graph.IsMissing(place), x.Node, graph.Pick(place, each(to, parse), math.NaN())), x.kind}
	}
	return Symbol{graph.If(graph.IsMissing(place), x.Labels(), graph.Name(place, to)), label}
}
