package graph

import (
	"math"
	"slices"
)

// This file builds the common functions from the operations.

// Clamp moves x inside the limits, either of which may be infinite.
func Clamp(x *Node, low, high float64) *Node {
	var cases []*Node
	if !math.IsInf(low, 0) {
		cases = append(cases, Lt(x, Num(low)), Num(low))
	}
	if !math.IsInf(high, 0) {
		cases = append(cases, Lt(Num(high), x), Num(high))
	}
	return Case(append(cases, x)...)
}

// Fill replaces a missing value.
func Fill(x, instead *Node) *Node { return If(IsMissing(x), instead, x) }

// Standardise is (x − centre)/scale.
func Standardise(x *Node, centre, scale float64) *Node { return Div(Sub(x, Num(centre)), Num(scale)) }

// Logistic is 1/(1 + e^−x).
func Logistic(x *Node) *Node { return Div(Num(1), Add(Num(1), Exp(Mul(Num(-1), x)))) }

// Tanh is 2·logistic(2x) − 1.
func Tanh(x *Node) *Node { return Sub(Mul(Num(2), Logistic(Mul(Num(2), x))), Num(1)) }

// TwoClasses gives both probabilities from the second's.
func TwoClasses(second *Node) []*Node { return []*Node{Sub(Num(1), second), second} }

// ArgMax is the index of the first of the greatest values.
func ArgMax(values []*Node) *Node {
	var cases []*Node
	for k, value := range values[:len(values)-1] {
		var beats []*Node
		for _, later := range values[k+1:] {
			beats = append(beats, Le(later, value))
		}
		cases = append(cases, And(beats...), Num(float64(k)))
	}
	return Case(append(cases, Num(float64(len(values)-1)))...)
}

func greatest(values []*Node) *Node {
	if len(values) == 1 {
		return values[0]
	}
	a, b := greatest(values[:len(values)/2]), greatest(values[len(values)/2:])
	return If(Lt(a, b), b, a)
}

// Softmax turns scores into probabilities.
func Softmax(scores []*Node) []*Node {
	if len(scores) == 2 {
		return TwoClasses(Logistic(Sub(scores[1], scores[0])))
	}
	top, out := greatest(scores), make([]*Node, len(scores))
	for k, score := range scores {
		out[k] = Exp(Sub(score, top))
	}
	return Shares(out)
}

// Shares divides positive numbers by their sum.
func Shares(values []*Node) []*Node {
	total, out := Total(values...), make([]*Node, len(values))
	for k, value := range values {
		out[k] = Div(value, total)
	}
	return out
}

// Blend is the weighted sum of several answers, column by column.
func Blend(answers [][]*Node, weights []float64) []*Node {
	out := make([]*Node, len(answers[0]))
	for k := range out {
		terms := make([]*Node, len(answers))
		for i, answer := range answers {
			terms[i] = answer[k]
		}
		out[k] = Sum(0, weights, terms)
	}
	return out
}

// Average is the mean of several answers, column by column.
func Average(answers [][]*Node) []*Node {
	return Blend(answers, slices.Repeat([]float64{1 / float64(len(answers))}, len(answers)))
}

// Interpolate runs straight between values at rising knots, and is constant beyond them.
func Interpolate(x *Node, knots, values []float64) *Node {
	cases := []*Node{Le(x, Num(knots[0])), Num(values[0])}
	for k := 1; k < len(knots); k++ {
		if knots[k] > knots[k-1] {
			slope := (values[k] - values[k-1]) / (knots[k] - knots[k-1])
			cases = append(cases, Le(x, Num(knots[k])), Add(Num(values[k-1]), Mul(Num(slope), Sub(x, Num(knots[k-1])))))
		}
	}
	return Case(append(cases, Num(values[len(values)-1]))...)
}
