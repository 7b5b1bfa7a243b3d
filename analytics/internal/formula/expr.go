package formula

import (
	"slices"
	"strconv"
	"strings"
)

// Kind is what an [Expr] is.
type Kind int

// The kinds of expression.
const (
	Column  Kind = iota // Name
	Number              // Value; Name is set for TRUE, FALSE and Inf
	Dot                 // every other column
	Call                // the function Name on Args
	Unary               // the operator Name on one of Args
	Binary              // the operator Name on two Args
	Bracket             // one of Args, in round brackets
	Label               // Name, which was in quotes
	Missing             // NA
)

// Expr is a node of a formula's syntax tree.
type Expr struct {
	Kind  Kind
	Name  string
	Value float64
	Args  []*Expr
	// Key is the name of an argument given as key = value.
	Key string
	// At is the byte offset in the formula's text.
	At int
}

// Walk visits e and all beneath it, from left to right.
func (e *Expr) Walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Columns lists the columns that e reads, each once.
func (e *Expr) Columns() []string {
	if e.Kind == Column {
		return []string{e.Name}
	}
	var names []string
	seen := map[string]bool{}
	e.Walk(func(node *Expr) {
		if node.Kind == Column && !seen[node.Name] {
			seen[node.Name] = true
			names = append(names, node.Name)
		}
	})
	return names
}

// Calls reports whether e is a call of the named function.
func (e *Expr) Calls(function string) bool { return e.Kind == Call && e.Name == function }

// Label is e's name for people: as R writes it, but a lone column has no backticks.
func (e *Expr) Label() string {
	if e.Kind == Column {
		return e.Name
	}
	return e.String()
}

// String writes e with R's spacing. It parses back to the same tree.
func (e *Expr) String() string {
	var b strings.Builder
	e.write(&b)
	return b.String()
}

func (e *Expr) write(b *strings.Builder) {
	switch e.Kind {
	case Column:
		b.WriteString(Quote(e.Name))
	case Dot:
		b.WriteByte('.')
	case Label:
		b.WriteString(QuoteLabel(e.Name))
	case Missing:
		b.WriteString("NA")
	case Number:
		if e.Name != "" {
			b.WriteString(e.Name)
		} else {
			b.WriteString(shortest(e.Value))
		}
	case Unary:
		b.WriteString(e.Name)
		e.Args[0].write(b)
	case Binary:
		e.Args[0].write(b)
		if slices.Contains([]string{"^", ":", "/"}, e.Name) {
			b.WriteString(e.Name)
		} else {
			b.WriteString(" " + e.Name + " ")
		}
		e.Args[1].write(b)
	case Call, Bracket:
		b.WriteString(e.Name + "(")
		for i, arg := range e.Args {
			if i > 0 {
				b.WriteString(", ")
			}
			if arg.Key != "" {
				b.WriteString(arg.Key + " = ")
			}
			arg.write(b)
		}
		b.WriteByte(')')
	}
}

// shortest writes a number plainly unless an exponent is shorter, as R does.
func shortest(x float64) string {
	plain, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(scientific) < len(plain) {
		return scientific
	}
	return plain
}
