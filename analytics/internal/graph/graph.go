// Package graph writes a fitted model as arithmetic on one row, which packages sqlgen and onnx translate. Each part
// of a workflow builds its own piece, so an export needs no knowledge of any learner.
package graph

import (
	"math"
	"slices"
)

// Op is what a node computes.
type Op uint8

// Operations on numbers give a missing value if an operand is missing.
const (
	NumberInput Op = iota // the column Name
	DateInput             // the same, as days since 1970
	Constant              // Number, which is NaN for a missing value
	Addition
	Subtraction
	Product
	Quotient // the divisor is never 0
	Power
	Exponential // of a bounded number
	Logarithm   // of a positive number
	Root        // of a number that is not negative
	Magnitude
	RoundingDown
	Sine
	WeightedSum // Number + Σ Numbers[i]·Args[i]
	Selection   // Numbers[Args[0]], or Number for a missing index
	Cases       // Args are pairs of a condition and a value, and then the value where none holds

	// Conditions are false where an operand is missing, and are never negated.
	Less
	LessOrEqual
	Equality
	Absence // Args[0] is missing
	Conjunction
	Disjunction

	// These have Width numbers for each row. Operations on numbers apply to each of them.
	Stacking      // of Args
	MatrixProduct // Args[0] times Numbers, a row of Width for each of its numbers and then one for the bias
	Ensemble      // the sum of the leaves that the Args reach in Trees
	Element       // number Index of Args[0]

	// Text is never empty: that is a missing value.
	TextInput
	Literal    // Name
	Naming     // Labels[Args[0]]
	Formatting // the number Args[0], written as Parse would read it
	LookingUp  // the one of Numbers at Args[0]'s place among Labels; then come those for missing and for other text
	Lowering
	Raising
	Trimming
	Joining
	Slicing   // Args[0], from the position Args[1], of the length Args[2]
	Replacing // Labels[0] by Labels[1]
	Finding   // the position of Name in Args[0], from 1, or 0
	Measuring // the characters of Args[0]
	Parsing   // the number that Args[0] spells
	Matching  // a condition: two texts are the same

	// Refusal stands for what cannot be exported, which Name says. It matters only if an output needs it.
	Refusal
)

// Node is one operation. Nodes are immutable, and a node that is used twice is computed once.
type Node struct {
	Op      Op
	Args    []*Node
	Name    string
	Number  float64
	Numbers []float64
	Labels  []string
	Trees   []Tree
	Width   int
	Index   int
	Parse   func(string) float64
	IsText  bool
}

// Output is one column of the answer.
type Output struct {
	Name string
	*Node
}

// Program is a model's inputs, in order, and its outputs.
type Program struct {
	Inputs  []*Node
	Outputs []Output
}

// Expressible is a fitted learner that can be exported. It gives its number, or each class's probability, from its
// features, in which a category is the index of its level. It gives nil if this fit cannot be exported after all.
type Expressible interface {
	Express(features []*Node) []*Node
}

// UnsupportedError says what a format cannot express.
type UnsupportedError struct{ What string }

func (e *UnsupportedError) Error() string { return e.What }

// Refuse stands for width values that cannot be exported. what is a noun phrase, such as "the step knnImpute".
func Refuse(what string, width int) []*Node {
	return slices.Repeat([]*Node{{Op: Refusal, Name: what}}, width)
}

// Express gives a model's outputs, or refuses it by the given name.
func Express(model any, name string, features []*Node, width int) []*Node {
	if m, ok := model.(Expressible); ok {
		if out := m.Express(features); out != nil {
			return out
		}
	}
	return Refuse(name, width)
}

// IsCondition reports whether the node is true or false, and so can only choose among [Cases].
func (n *Node) IsCondition() bool { return n.Op >= Less && n.Op <= Disjunction || n.Op == Matching }

// Num is a constant.
func Num(x float64) *Node { return &Node{Op: Constant, Number: x} }

// Missing is a missing number.
func Missing() *Node { return Num(math.NaN()) }

func apply(op Op, args ...*Node) *Node {
	n := &Node{Op: op, Args: args}
	for _, arg := range args {
		n.Width = max(n.Width, arg.Width)
	}
	return n
}

// Add is a + b.
func Add(a, b *Node) *Node { return apply(Addition, a, b) }

// Sub is a − b.
func Sub(a, b *Node) *Node { return apply(Subtraction, a, b) }

// Mul is a·b.
func Mul(a, b *Node) *Node { return apply(Product, a, b) }

// Div is a/b, where b cannot be 0.
func Div(a, b *Node) *Node { return apply(Quotient, a, b) }

// Pow is a to the power b, where that is defined.
func Pow(a, b *Node) *Node { return apply(Power, a, b) }

// Abs is |x|.
func Abs(x *Node) *Node { return apply(Magnitude, x) }

// Floor rounds down.
func Floor(x *Node) *Node { return apply(RoundingDown, x) }

// Sin is the sine.
func Sin(x *Node) *Node { return apply(Sine, x) }

// Exp keeps its argument where no database overflows or underflows.
func Exp(x *Node) *Node { return apply(Exponential, Clamp(x, -300, 700)) }

// Log is missing unless x is positive.
func Log(x *Node) *Node { return apply(Logarithm, If(Lt(Num(0), x), x, Missing())) }

// Sqrt is missing where x is negative.
func Sqrt(x *Node) *Node { return apply(Root, If(Le(Num(0), x), x, Missing())) }

// Lt is a < b.
func Lt(a, b *Node) *Node { return apply(Less, a, b) }

// Le is a ≤ b.
func Le(a, b *Node) *Node { return apply(LessOrEqual, a, b) }

// Eq is a = b, of numbers.
func Eq(a, b *Node) *Node { return apply(Equality, a, b) }

// IsMissing holds where a number or a text is missing.
func IsMissing(x *Node) *Node {
	if x.IsText {
		return Eq(Lookup(x, nil, nil, 1, 0), Num(1))
	}
	return apply(Absence, x)
}

// And holds where all the conditions do. There must be at least one.
func And(conditions ...*Node) *Node { return connect(Conjunction, conditions) }

// Or holds where any of the conditions does. There must be at least one.
func Or(conditions ...*Node) *Node { return connect(Disjunction, conditions) }

func connect(op Op, conditions []*Node) *Node {
	if len(conditions) == 1 {
		return conditions[0]
	}
	return apply(op, connect(op, conditions[:len(conditions)/2]), connect(op, conditions[len(conditions)/2:]))
}

// Case takes pairs of a condition and a value, and last the value where no condition holds.
func Case(args ...*Node) *Node {
	if len(args) == 1 {
		return args[0]
	}
	n := apply(Cases, args...)
	n.IsText = args[len(args)-1].IsText
	return n
}

// If is yes where the condition holds, and otherwise no.
func If(condition, yes, no *Node) *Node { return Case(condition, yes, no) }

// Sum is bias + Σ weights[i]·terms[i]. A term whose weight is 0 is left out, even if it is missing.
func Sum(bias float64, weights []float64, terms []*Node) *Node {
	n := &Node{Op: WeightedSum, Number: bias}
	for i, weight := range weights {
		if weight != 0 {
			n.Numbers, n.Args = append(n.Numbers, weight), append(n.Args, terms[i])
		}
	}
	switch {
	case n.Args == nil:
		return Num(bias)
	case len(n.Args) == 1 && bias == 0 && n.Numbers[0] == 1:
		return n.Args[0]
	}
	return n
}

// Total adds its terms.
func Total(terms ...*Node) *Node { return Sum(0, slices.Repeat([]float64{1}, len(terms)), terms) }

// Pick is the value at an index that is within the list, or missing.
func Pick(index *Node, values []float64, missing float64) *Node {
	return &Node{Op: Selection, Args: []*Node{index}, Numbers: values, Number: missing}
}

// Stack makes a vector of numbers.
func Stack(numbers []*Node) *Node {
	if len(numbers) == 0 {
		numbers = []*Node{Num(0)} // [Layer] gives it no weight
	}
	return &Node{Op: Stacking, Args: numbers, Width: len(numbers)}
}

// Layer gives a number for each unit, whose weights are one for each input and then a bias.
func Layer(inputs *Node, units [][]float64) *Node {
	n := &Node{Op: MatrixProduct, Args: []*Node{inputs}, Width: len(units), Numbers: make([]float64, (inputs.Width+1)*len(units))}
	for u, weights := range units {
		last := len(weights) - 1
		for i, weight := range weights[:last] {
			n.Numbers[i*len(units)+u] = weight
		}
		n.Numbers[inputs.Width*len(units)+u] = weights[last]
	}
	return n
}

// Elements takes a vector apart.
func Elements(vector *Node) []*Node {
	out := make([]*Node, vector.Width)
	for k := range out {
		out[k] = &Node{Op: Element, Args: []*Node{vector}, Index: k}
	}
	return out
}

// Tree is a list of nodes, its root first.
type Tree []TreeNode

// TreeNode is a split or a leaf.
type TreeNode struct {
	// Left is the left child, which the right child follows. It is 0 in a leaf.
	Left    int
	Feature int
	// A number goes right from Cut upwards. A category has RightLevels instead, which says for each level.
	Cut          float64
	RightLevels  []bool
	MissingRight bool
	// Values is what a leaf adds to each sum.
	Values []float64
}

// Forest adds up the leaves that a row reaches.
func Forest(features []*Node, trees []Tree, width int) []*Node {
	n := &Node{Op: Ensemble, Trees: trees, Width: width}
	places := map[int]int{}
	for _, t := range trees {
		for at := range t {
			split := &t[at]
			if split.Left == 0 {
				continue
			}
			if _, used := places[split.Feature]; !used {
				places[split.Feature], n.Args = len(n.Args), append(n.Args, features[split.Feature])
			}
			split.Feature = places[split.Feature]
		}
	}
	return Elements(n)
}
