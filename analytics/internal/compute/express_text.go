package compute

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// toTheEnd is more characters than any label has.
const toTheEnd = 1 << 30

func substring(text, start, length *graph.Node) *graph.Node {
	return graph.Rewrite(graph.Slicing, text, start, length)
}

func characters(text string) float64 { return float64(utf8.RuneCountInString(text)) }

// ofText is the functions of text. Databases differ in their regular expressions, so only plain patterns are exported.
func (c Symbols) ofText(e *formula.Expr) Symbol {
	if e.Name == "paste" || e.Name == "paste0" {
		return c.pasted(e)
	}
	if e.Arg("x") == nil {
		return refusal("the function " + e.Name + "()")
	}
	x, zero := c.Express(e.Arg("x")).Labels(), graph.Num(0)
	given := func(parameter string) *formula.Expr {
		values, _ := e.Arg(parameter).Constants()
		return values[0]
	}
	switch e.Name {
	case "tolower":
		return Symbol{graph.Rewrite(graph.Lowering, x), label}
	case "toupper":
		return Symbol{graph.Rewrite(graph.Raising, x), label}
	case "trimws":
		return Symbol{graph.Rewrite(graph.Trimming, x), label}
	case "nchar":
		return Symbol{graph.Length(x), number}
	case "substr":
		start := max(1, float64(int(given("start").Value)))
		return Symbol{substring(x, graph.Num(start), graph.Num(max(0, min(toTheEnd, float64(int(given("stop").Value)))-start+1))), label}
	case "startsWith":
		return decided(graph.Eq(graph.Find(x, given("prefix").Name), graph.Num(1)), x)
	case "endsWith":
		suffix := given("suffix").Name
		start := graph.Clamp(plus(graph.Length(x), 1-characters(suffix)), 1, toTheEnd)
		return decided(graph.Same(substring(x, start, graph.Num(toTheEnd)), graph.Text(suffix)), x)
	case "has_part":
		mark := given("mark").Name
		padded := joined(graph.Text(mark), withoutSpacesAround(x, mark), graph.Text(mark))
		return decided(graph.Lt(zero, graph.Find(padded, mark+given("part").Name+mark)), x)
	case "split_part":
		return partOf(x, given("mark").Name, int(given("position").Value), e.Flag("rest", false))
	case "grepl", "gsub":
		pattern := given("pattern").Name
		switch ignoreCase := e.Flag("ignore.case", false); {
		case pattern == "" || !e.Flag("fixed", false) && regexp.QuoteMeta(pattern) != pattern:
		case e.Name == "grepl" && ignoreCase:
			return decided(graph.Lt(zero, graph.Find(graph.Rewrite(graph.Lowering, x), strings.ToLower(pattern))))
		case e.Name == "grepl":
			return decided(graph.Lt(zero, graph.Find(x, pattern)))
		case !ignoreCase && !strings.Contains(given("replacement").Name, `\`):
			return Symbol{graph.Replace(x, pattern, given("replacement").Name), label}
		}
		return refusal("the regular expression in " + e.Name + "()")
	}
	return refusal("the function " + e.Name + "()")
}

func joined(parts ...*graph.Node) *graph.Node {
	out := parts[0]
	for _, part := range parts[1:] {
		out = graph.Rewrite(graph.Joining, out, part)
	}
	return out
}

func (c Symbols) pasted(e *formula.Expr) Symbol {
	separator := ""
	if e.Arg("sep") != nil {
		separator = e.Arg("sep").Name
	} else if e.Name == "paste" {
		separator = " "
	}
	var parts []*graph.Node
	for i, arg := range e.Unnamed() {
		if i > 0 && separator != "" {
			parts = append(parts, graph.Text(separator))
		}
		parts = append(parts, c.Express(arg).Labels())
	}
	return Symbol{joined(parts...), label}
}

// withoutSpacesAround removes up to seven spaces from each side of every mark.
func withoutSpacesAround(text *graph.Node, mark string) *graph.Node {
	for _, spaces := range []string{"    ", "  ", " "} {
		text = graph.Replace(graph.Replace(text, spaces+mark, mark), mark+spaces, mark)
	}
	return text
}

func partOf(text *graph.Node, mark string, position int, rest bool) Symbol {
	const mostParts = 12
	if position > mostParts {
		return refusal("a part of a text beyond the twelfth")
	}
	if mark == " " {
		text = withoutSpacesAround(text, mark)
	}
	for range position - 1 {
		at := graph.Find(text, mark)
		text = graph.If(isTrue(at), substring(text, plus(at, characters(mark)), graph.Num(toTheEnd)), graph.Text(""))
	}
	if at := graph.Find(text, mark); !rest {
		text = graph.If(isTrue(at), substring(text, graph.Num(1), graph.Clamp(plus(at, -1), 0, toTheEnd)), text)
	}
	return Symbol{graph.Rewrite(graph.Trimming, text), label}
}
