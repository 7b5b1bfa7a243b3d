// Package formula reads model formulas in R's notation (Wilkinson and Rogers 1973; Chambers and
// Hastie 1992, chapter 2) and expands them into terms. The same language, and the same tree, serve for
// the expressions of shaping steps. It knows nothing of data: package compute gives the values.
package formula

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Formula is a parsed formula.
type Formula struct {
	Text string
	// Left is the outcome, or nil in a one-sided formula.
	Left  *Expr
	Right *Expr

	standalone bool // the text is one expression, and not a model's formula
}

// Parse reads "y ~ terms", "~ terms" or just "terms". Its errors point at the place.
func Parse(text string) (*Formula, error) {
	f := &Formula{Text: text}
	if strings.TrimSpace(text) == "" {
		return nil, fault.Fieldf("formula", "The formula is empty. Write the outcome, then ~, then the predictors, as in y ~ x + z.")
	}
	tokens, err := f.scan()
	if err != nil {
		return nil, err
	}
	p := &parser{formula: f, tokens: tokens}
	if f.Left, f.Right, err = p.sides(); err != nil {
		return nil, err
	}
	if f.Left != nil {
		if err := f.checkVariable(f.Left); err != nil {
			return nil, err
		}
	}
	if err := f.checkTerms(f.Right); err != nil {
		return nil, err
	}
	return f, nil
}

// ParseExpression reads a value for each row, such as debt / income or region %in% c("North", "South").
func ParseExpression(text string) (*Expr, error) { return parseStandalone(text, inRow) }

// ParseSummary reads a value for each group of rows, such as sum(amount) / n().
func ParseSummary(text string) (*Expr, error) { return parseStandalone(text, inSummary) }

func parseStandalone(text string, where scope) (*Expr, error) {
	f := &Formula{Text: text, standalone: true}
	if strings.TrimSpace(text) == "" {
		return nil, fault.Invalidf("The expression is empty. Write one, such as debt / income or age >= 18.")
	}
	tokens, err := f.scan()
	if err != nil {
		return nil, err
	}
	p := &parser{formula: f, tokens: tokens, constants: true}
	e, err := p.expression(either)
	if err != nil {
		return nil, err
	}
	if p.tokens[0].kind != endToken {
		return nil, p.unexpected()
	}
	return e, f.checkValue(e, where)
}

// ParseVariable reads one variable, such as "age" or "log(age + 1)".
func ParseVariable(text string) (*Expr, error) {
	f, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if f.Left != nil || (f.Right.Kind != Column && f.Right.Kind != Call) {
		return nil, f.Errorf(0, "This is not one column or one function of columns.")
	}
	return f.Right, nil
}

// Errorf makes an error for the user that shows the text around a byte offset.
func (f *Formula) Errorf(at int, format string, args ...any) error {
	const shown = 24
	at = min(at, len(f.Text))
	before, after := []rune(f.Text[:at]), []rune(f.Text[at:])
	if len(before) > shown {
		before = slices.Concat([]rune("…"), before[len(before)-shown:])
	}
	if len(after) > shown {
		after = append(after[:shown], '…')
	}
	field, noun := "formula", "formula"
	if f.standalone {
		field, noun = "", "expression"
	}
	return fault.Fieldf(field, "%s See character %d of the %s: %s▸%s",
		fmt.Sprintf(format, args...), utf8.RuneCountInString(f.Text[:at])+1, noun, string(before), string(after))
}

// Adding is the formula's text with one more term.
func (f *Formula) Adding(term string) string { return strings.TrimSpace(f.Text) + " + " + term }

// Quote writes a column's name as a formula needs it: in backticks, unless it is a plain name.
func Quote(name string) string {
	if name != "" && name != "." && nameLength(name) == len(name) && !isConstant(name) {
		return name
	}
	return "`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(name) + "`"
}

// QuoteLabel writes a label as an expression needs it.
func QuoteLabel(label string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(label) + `"`
}

func isConstant(name string) bool {
	return name == "TRUE" || name == "FALSE" || name == "NA" || name == "Inf"
}
