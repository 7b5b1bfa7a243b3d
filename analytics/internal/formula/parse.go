package formula

import "math"

// maxRecursion guards the stack. It leaves room for 1,000 brackets, each with every operator inside.
const maxRecursion = 10_000

// How tightly operators bind, as in R.
const (
	either = iota + 1
	both
	negating
	comparing
	adding
	multiplying
	nesting
	interacting
	signing
	raising
)

func precedence(operator string) int {
	switch operator {
	case "|", "||":
		return either
	case "&", "&&":
		return both
	case "<", "<=", ">", ">=", "==", "!=":
		return comparing
	case "+", "-":
		return adding
	case "*", "/":
		return multiplying
	case "%in%", "%%", "%/%":
		return nesting
	case ":":
		return interacting
	case "^":
		return raising
	}
	return 0
}

// parser reads tokens by precedence climbing.
type parser struct {
	formula *Formula
	tokens  []token // the last is the end, and is never taken
	depth   int
	// constants is set where NA and Inf are values. Among a formula's terms they are the names of
	// columns, as they were before formulas had a use for the values.
	constants bool
}

func (p *parser) take(symbol string) bool {
	if next := p.tokens[0]; next.kind != symbolToken || next.text != symbol {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *parser) sides() (left, right *Expr, err error) {
	oneSided := p.take("~")
	if right, err = p.expression(either); err != nil {
		return nil, nil, err
	}
	if !oneSided && p.take("~") {
		left = right
		if right, err = p.expression(either); err != nil {
			return nil, nil, err
		}
	}
	if p.tokens[0].kind != endToken {
		return nil, nil, p.unexpected()
	}
	return left, right, nil
}

// unexpected explains a token that follows a complete expression.
func (p *parser) unexpected() error {
	next := p.tokens[0]
	message := "A + is missing here, or a name with spaces needs backticks, as in `my column`."
	if p.formula.standalone {
		message = "A sign such as + or & is missing here. A name with spaces needs backticks, as in `my column`, and a label needs quotes."
	}
	switch {
	case next.kind != symbolToken:
	case p.formula.standalone && next.text == "=":
		message = "Write == to compare."
	case p.formula.standalone && next.text != ")":
		message = "This sign has no meaning here. Join conditions with & (and) or | (or)."
	default:
		switch next.text {
		case "~":
			message = "A formula has only one ~, between the outcome and the predictors."
		case ")":
			message = "This bracket closes one that was never opened."
		case "=":
			message = "Write ~ between the outcome and the predictors, or == to compare."
		case ",":
			message = "Join predictors with +, not with commas."
		}
	}
	return p.formula.Errorf(next.at, "%s", message)
}

func (p *parser) expression(loosest int) (*Expr, error) {
	if p.depth++; p.depth > maxRecursion {
		return nil, p.formula.Errorf(p.tokens[0].at, "The formula has too many brackets, signs and powers inside one another. Remove some.")
	}
	defer func() { p.depth-- }()
	left, err := p.operand()
	for err == nil {
		operator := p.tokens[0]
		binds := precedence(operator.text)
		if operator.kind != symbolToken || binds < loosest {
			break
		}
		p.tokens = p.tokens[1:]
		var right *Expr
		right, err = p.expression(min(binds+1, raising)) // only ^ groups to the right
		left = &Expr{Kind: Binary, Name: operator.text, Args: []*Expr{left, right}, At: operator.at}
	}
	return left, err
}

func (p *parser) operand() (*Expr, error) {
	first := p.tokens[0]
	switch {
	case p.take("-"), p.take("+"):
		arg, err := p.expression(signing)
		return &Expr{Kind: Unary, Name: first.text, Args: []*Expr{arg}, At: first.at}, err
	case p.take("!"):
		arg, err := p.expression(negating)
		return &Expr{Kind: Unary, Name: first.text, Args: []*Expr{arg}, At: first.at}, err
	case p.take("("):
		arg, err := p.expression(either)
		if err != nil {
			return nil, err
		}
		return &Expr{Kind: Bracket, Args: []*Expr{arg}, At: first.at}, p.close(first)
	case first.kind == endToken, first.kind == symbolToken:
		return nil, p.formula.Errorf(first.at, "A column's name is missing here.")
	}
	p.tokens = p.tokens[1:]
	switch {
	case first.kind == numberToken:
		return &Expr{Kind: Number, Value: first.value, At: first.at}, nil
	case first.kind == labelToken:
		return &Expr{Kind: Label, Name: first.text, At: first.at}, nil
	case first.kind == quotedToken:
	case p.take("("):
		return p.call(first)
	case first.text == ".":
		return &Expr{Kind: Dot, At: first.at}, nil
	case first.text == "NA" && p.constants:
		return &Expr{Kind: Missing, At: first.at}, nil
	case first.text == "Inf" && p.constants:
		return &Expr{Kind: Number, Name: first.text, Value: math.Inf(1), At: first.at}, nil
	case first.text == "TRUE":
		return &Expr{Kind: Number, Name: first.text, Value: 1, At: first.at}, nil
	case first.text == "FALSE":
		return &Expr{Kind: Number, Name: first.text, At: first.at}, nil
	}
	return &Expr{Kind: Column, Name: first.text, At: first.at}, nil
}

func (p *parser) call(name token) (*Expr, error) {
	call := &Expr{Kind: Call, Name: name.text, At: name.at}
	if p.take(")") {
		return call, nil
	}
	if !p.constants && (name.text == "ifelse" || name.text == "c") {
		p.constants = true
		defer func() { p.constants = false }()
	}
	for more := true; more; more = p.take(",") {
		key := ""
		if next := p.tokens; next[0].kind == nameToken && next[1].kind == symbolToken && next[1].text == "=" {
			key, p.tokens = next[0].text, next[2:]
		}
		arg, err := p.expression(either)
		if err != nil {
			return nil, err
		}
		arg.Key = key
		call.Args = append(call.Args, arg)
	}
	return call, p.close(name)
}

func (p *parser) close(opened token) error {
	switch {
	case p.take(")"):
		return nil
	case p.tokens[0].kind == endToken:
		return p.formula.Errorf(opened.at, "This bracket is never closed.")
	}
	return p.unexpected()
}
