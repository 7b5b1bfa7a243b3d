// Package onnx writes a model in the Open Neural Network Exchange format. Every tensor has a row for each row of
// data, and every number is a double, so the answers are those of the model itself.
package onnx

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// mostBytes is the largest message that protocol buffers allow.
const mostBytes = 1<<31 - 1

type writer struct {
	graph     message
	prefix    string // of the names of working values; no column's name begins with it
	count     int
	values    map[*graph.Node]string
	constants map[uint64]string
	shape     string // of a column
	refusal   error
}

// Model gives the file's bytes. Its inputs and outputs are columns of shape [rows, 1].
func Model(p graph.Program, version string) ([]byte, error) {
	if len(p.Inputs) == 0 {
		return nil, &graph.UnsupportedError{What: "a model without predictors"}
	}
	w := &writer{prefix: "_v", values: map[*graph.Node]string{}, constants: map[uint64]string{}}
	var taken []string
	for _, out := range p.Outputs {
		taken = append(taken, out.Name)
	}
	for _, in := range p.Inputs {
		name := in.Name
		for slices.Contains(taken, name) {
			name += "_input"
		}
		for strings.HasPrefix(name, w.prefix) {
			w.prefix += "v"
		}
		w.values[in], taken = name, append(taken, name)
		w.graph = w.graph.nested(inputField, column(name, typeOf(in), inputHelp[in.Op]))
	}
	w.shape = w.apply("Shape", w.values[p.Inputs[0]])
	for _, out := range p.Outputs {
		value := w.everyRow(out.Node)
		w.graph = w.graph.nested(nodeField, operator("Identity", out.Name, []string{value}, nil))
		w.graph = w.graph.nested(outputField, column(out.Name, typeOf(out.Node), ""))
	}
	if len(w.graph) > mostBytes {
		w.refuse("a model so large that it would pass the format's limit of 2 GB")
	}
	return model(w.graph, version), w.refusal
}

var inputHelp = map[graph.Op]string{
	graph.NumberInput: "A number. NaN is a missing value.",
	graph.DateInput:   "A date, as days since 1970-01-01. NaN is a missing value.",
	graph.TextInput:   "A label. The empty text is a missing value.",
}

func typeOf(n *graph.Node) int {
	if n.IsText {
		return stringType
	}
	return doubleType
}

func (w *writer) refuse(what string) string {
	if w.refusal == nil {
		w.refusal = &graph.UnsupportedError{What: what}
	}
	return ""
}

func (w *writer) fresh() string {
	w.count++
	return w.prefix + strconv.Itoa(w.count)
}

func (w *writer) with(attributes []message, kind string, inputs ...string) string {
	name := w.fresh()
	w.graph = w.graph.nested(nodeField, operator(kind, name, inputs, attributes))
	return name
}

func (w *writer) apply(kind string, inputs ...string) string { return w.with(nil, kind, inputs...) }

func (w *writer) along(axis int, kind string, inputs ...string) string {
	return w.with([]message{intAttribute("axis", axis)}, kind, inputs...)
}

func (w *writer) whole(value string) string {
	return w.with([]message{intAttribute("to", int64Type)}, "Cast", value)
}

func (w *writer) initializer(encode func(name string) message) string {
	name := w.fresh()
	w.graph = w.graph.nested(initializerField, encode(name))
	return name
}

func (w *writer) doubles(values []float64, dims ...int) string {
	return w.initializer(func(name string) message { return doubleTensor(name, values, dims) })
}

func (w *writer) ints(values ...int) string {
	return w.initializer(func(name string) message { return intTensor(name, values, []int{len(values)}) })
}

func (w *writer) constant(x float64) string {
	bits := math.Float64bits(x)
	if w.constants[bits] == "" {
		w.constants[bits] = w.doubles([]float64{x}, 1, 1)
	}
	return w.constants[bits]
}

// everyRow repeats a value that may have come from constants alone.
func (w *writer) everyRow(n *graph.Node) string { return w.apply("Expand", w.value(n), w.shape) }

func (w *writer) value(n *graph.Node) string {
	if _, done := w.values[n]; !done {
		w.values[n] = w.operation(n)
	}
	return w.values[n]
}

var operators = map[graph.Op]string{
	graph.Addition: "Add", graph.Subtraction: "Sub", graph.Product: "Mul", graph.Quotient: "Div", graph.Power: "Pow",
	graph.Exponential: "Exp", graph.Logarithm: "Log", graph.Root: "Sqrt", graph.Magnitude: "Abs", graph.RoundingDown: "Floor", graph.Sine: "Sin",
	graph.Less: "Less", graph.LessOrEqual: "LessOrEqual", graph.Equality: "Equal", graph.Conjunction: "And", graph.Disjunction: "Or",
}

func (w *writer) operation(n *graph.Node) string {
	if kind, regular := operators[n.Op]; regular {
		inputs := make([]string, len(n.Args))
		for i, arg := range n.Args {
			inputs[i] = w.value(arg)
		}
		return w.apply(kind, inputs...)
	}
	switch n.Op {
	case graph.Constant:
		return w.constant(n.Number)
	case graph.Absence:
		return w.apply("Not", w.present(w.value(n.Args[0])))
	case graph.Cases:
		last := len(n.Args) - 1
		value := w.value(n.Args[last])
		for at := last - 2; at >= 0; at -= 2 {
			value = w.apply("Where", w.value(n.Args[at]), w.value(n.Args[at+1]), value)
		}
		return value
	case graph.WeightedSum:
		return w.apply("Add", w.apply("MatMul", w.stack(n.Args), w.doubles(n.Numbers, len(n.Numbers), 1)), w.constant(n.Number))
	case graph.Stacking:
		return w.stack(n.Args)
	case graph.MatrixProduct:
		bias := len(n.Numbers) - n.Width
		return w.apply("Add", w.apply("MatMul", w.value(n.Args[0]), w.doubles(n.Numbers[:bias], bias/n.Width, n.Width)), w.doubles(n.Numbers[bias:], 1, n.Width))
	case graph.Element:
		return w.along(1, "Gather", w.value(n.Args[0]), w.ints(n.Index))
	case graph.Ensemble:
		return w.forest(n)
	case graph.Selection:
		return w.apply("Gather", w.doubles(append(slices.Clip(n.Numbers), n.Number), len(n.Numbers)+1), w.index(w.value(n.Args[0])))
	case graph.Naming:
		labels := w.initializer(func(name string) message { return stringTensor(name, append(slices.Clip(n.Labels), "")) })
		return w.apply("Gather", labels, w.index(w.value(n.Args[0])))
	case graph.LookingUp:
		keys := append(slices.Clip(n.Labels), "")
		encoder := []message{stringsAttribute("keys_strings", keys), intsAttribute("values_int64s", stats.Sequence(len(keys))), intAttribute("default_int64", len(keys))}
		return w.apply("Gather", w.doubles(n.Numbers, len(n.Numbers)), w.with(encoder, "LabelEncoder", w.value(n.Args[0])))
	case graph.Refusal:
		return w.refuse(n.Name)
	default:
		return w.refuse("a step that rewrites or searches text, which only SQL can do")
	}
}

// present holds where a number is not NaN.
func (w *writer) present(value string) string { return w.apply("Equal", value, value) }

// index makes whole numbers, with −1, which is the last place of a list, for a missing value.
func (w *writer) index(value string) string {
	return w.whole(w.apply("Where", w.present(value), value, w.constant(-1)))
}

func (w *writer) stack(numbers []*graph.Node) string {
	inputs := make([]string, len(numbers))
	for i, n := range numbers {
		inputs[i] = w.everyRow(n)
	}
	return w.along(1, "Concat", inputs...)
}
