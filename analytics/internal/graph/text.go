package graph

import (
	"math"
	"slices"
)

// Text is a constant. The empty text is a missing value.
func Text(text string) *Node { return &Node{Op: Literal, Name: text, IsText: true} }

// Name is the label at an index that is within the list, or missing.
func Name(index *Node, labels []string) *Node {
	return &Node{Op: Naming, Args: []*Node{index}, Labels: labels, IsText: true}
}

// Format is a number as text. It can only be looked up, among labels that parse reads.
func Format(number *Node, parse func(string) float64) *Node {
	return &Node{Op: Formatting, Args: []*Node{number}, Parse: parse, IsText: true}
}

// Rewrite is an operation that gives text.
func Rewrite(op Op, args ...*Node) *Node { return &Node{Op: op, Args: args, IsText: true} }

// Replace puts one text in the place of every occurrence of another.
func Replace(text *Node, old, instead string) *Node {
	return &Node{Op: Replacing, Args: []*Node{text}, Labels: []string{old, instead}, IsText: true}
}

// Find gives the position of a part in a text, from 1, or 0.
func Find(text *Node, part string) *Node { return &Node{Op: Finding, Args: []*Node{text}, Name: part} }

// Length counts a text's characters.
func Length(text *Node) *Node { return apply(Measuring, text) }

// Same holds where two texts are equal.
func Same(a, b *Node) *Node { return apply(Matching, a, b) }

// Lookup gives the value at a text's place among some labels.
func Lookup(text *Node, labels []string, values []float64, missing, other float64) *Node {
	value := func(label string) float64 {
		switch at := slices.Index(labels, label); {
		case label == "":
			return missing
		case at >= 0:
			return values[at]
		}
		return other
	}
	return toNumber(text, value, func(text *Node) *Node {
		if text.Op != Formatting {
			return &Node{Op: LookingUp, Args: []*Node{text}, Labels: labels, Numbers: append(slices.Clip(values), missing, other)}
		}
		cases := []*Node{IsMissing(text.Args[0]), Num(missing)}
		for at, label := range labels {
			if number := text.Parse(label); !math.IsNaN(number) {
				cases = append(cases, Eq(text.Args[0], Num(number)), Num(values[at]))
			}
		}
		return Case(append(cases, Num(other))...)
	})
}

// IndexOf gives a text's place among some labels, or a missing value.
func IndexOf(text *Node, labels []string, missing float64) *Node {
	places := make([]float64, len(labels))
	for at := range places {
		places[at] = float64(at)
	}
	return Lookup(text, labels, places, missing, math.NaN())
}

// ParseNumber gives the number that a text spells, as parse reads it.
func ParseNumber(text *Node, parse func(string) float64) *Node {
	return toNumber(text, parse, func(text *Node) *Node {
		if text.Op == Formatting {
			return text.Args[0]
		}
		return apply(Parsing, text)
	})
}

// toNumber applies a function of text now wherever the text is one of some known labels, so that formats with few
// operations on text need none.
func toNumber(text *Node, ofLabel func(string) float64, ofUnknown func(*Node) *Node) *Node {
	switch text.Op {
	case Literal:
		return Num(ofLabel(text.Name))
	case Naming:
		values := make([]float64, len(text.Labels))
		for at, label := range text.Labels {
			values[at] = ofLabel(label)
		}
		return Pick(text.Args[0], values, ofLabel(""))
	case Cases:
		args := slices.Clone(text.Args)
		for at, arg := range args {
			if !arg.IsCondition() {
				args[at] = toNumber(arg, ofLabel, ofUnknown)
			}
		}
		return Case(args...)
	default:
		return ofUnknown(text)
	}
}
