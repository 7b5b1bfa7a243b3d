package compute

import (
	"math"
	"slices"
	"sort"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

var mathematical = map[string]func(float64) float64{
	"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
	"sqrt": math.Sqrt, "exp": math.Exp, "abs": math.Abs, "sin": math.Sin, "cos": math.Cos,
	"floor": math.Floor, "ceiling": math.Ceil,
	"-": func(x float64) float64 { return -x },
	"+": func(x float64) float64 { return x },
}

// output gives the numbers for the result of an operation, in an operand's memory where it can.
func (ev *evaluator) output(operands ...*value) *value {
	n, constant := ev.length(operands...)
	out := &value{kind: number, constant: constant, owned: true}
	for _, v := range operands {
		if v.owned && v.constant == constant {
			out.numbers = v.numbers
			return out
		}
	}
	out.numbers = make([]float64, n)
	return out
}

// apply maps the values that are present.
func (ev *evaluator) apply(v *value, f func(float64) float64) *value {
	out := ev.output(v)
	for i, x := range v.numbers {
		if !math.IsNaN(x) {
			if x = f(x); math.IsNaN(x) {
				ev.markInvalid(i, out.constant)
			}
		}
		out.numbers[i] = x
	}
	return out
}

func (ev *evaluator) mathematical(e, operand *formula.Expr) (*value, error) {
	v, err := ev.numbers(operand)
	if err != nil {
		return nil, err
	}
	return ev.apply(v, mathematical[e.Name]), nil
}

func (ev *evaluator) arithmetic(e *formula.Expr) (*value, error) {
	a, err := ev.numbers(e.Args[0])
	if err != nil {
		return nil, err
	}
	b, err := ev.numbers(e.Args[1])
	if err != nil {
		return nil, err
	}
	out := ev.operate(e.Name, a, b)
	// A date moved by some days is a date, and the difference of two is a number of days.
	if a.kind != b.kind && (e.Name == "+" || e.Name == "-" && a.kind == date) {
		out.kind = date
	}
	return out, nil
}

func (ev *evaluator) operate(operator string, a, b *value) *value {
	out := ev.output(a, b)
	left, right := a.numbers, b.numbers
	leftMask, rightMask := a.mask(), b.mask()
	sign := operator[0]
	for i := range out.numbers {
		x, y := left[i&leftMask], right[i&rightMask]
		var z float64
		switch sign {
		case '+':
			z = x + y
		case '-':
			z = x - y
		case '*':
			z = x * y
		case '/':
			z = x / y
		default:
			z = rareOperation(operator, x, y)
		}
		if math.IsNaN(z) && !math.IsNaN(x) && !math.IsNaN(y) {
			ev.markInvalid(i, out.constant)
		}
		out.numbers[i] = z
	}
	return out
}

func rareOperation(operator string, x, y float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	case operator == "^":
		return math.Pow(x, y)
	case operator == "%/%":
		return math.Floor(x / y)
	}
	remainder := math.Mod(x, y) // %% has the divisor's sign
	if remainder != 0 && remainder < 0 != (y < 0) {
		remainder += y
	}
	return remainder
}

func (ev *evaluator) round(e *formula.Expr) (*value, error) {
	v, err := ev.numbers(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	if e.Arg("digits") == nil {
		return ev.apply(v, math.RoundToEven), nil
	}
	digits, err := constantOf(e, "digits", formula.Number)
	if err != nil {
		return nil, err
	}
	places := int(max(-300, min(300, math.Round(digits.Value))))
	return ev.apply(v, func(x float64) float64 { return roundTo(x, places) }), nil
}

// roundTo gives the nearer of the two neighbouring decimals as they are stored, and the even one in a tie.
func roundTo(x float64, places int) float64 {
	power := math.Pow10(max(places, -places))
	scaled := x * power
	unscale := func(k float64) float64 { return k / power }
	if places < 0 {
		scaled = x / power
		unscale = func(k float64) float64 { return k * power }
	}
	if math.Abs(scaled) >= 1<<52 { // there are no digits left to round
		return x
	}
	whole := math.Floor(scaled)
	below, above := unscale(whole), unscale(math.Ceil(scaled))
	if x-below < above-x || x-below == above-x && math.Mod(whole, 2) == 0 {
		return below
	}
	return above
}

// extreme is pmin and pmax.
func (ev *evaluator) extreme(e *formula.Expr) (*value, error) {
	skipMissing, least := e.Flag("na.rm", false), e.Name == "pmin"
	var best *value
	for _, arg := range e.Unnamed() {
		next, err := ev.numbers(arg)
		if err != nil {
			return nil, err
		}
		if best == nil {
			best = next
			continue
		}
		out := ev.output(best, next)
		for i := range out.numbers {
			x, y := best.numbers[i&best.mask()], next.numbers[i&next.mask()]
			switch {
			case skipMissing && math.IsNaN(x):
				x = y
			case skipMissing && math.IsNaN(y):
			case least:
				x = min(x, y)
			default:
				x = max(x, y)
			}
			out.numbers[i] = x
		}
		out.kind = best.kind
		best = out
	}
	return best, nil
}

// rowMean is pmean.
func (ev *evaluator) rowMean(e *formula.Expr) (*value, error) {
	skipMissing := e.Flag("na.rm", false)
	sums, counts := make([]float64, ev.Rows), make([]float64, ev.Rows)
	for _, arg := range e.Unnamed() {
		v, err := ev.numbers(arg)
		if err != nil {
			return nil, err
		}
		for i := range sums {
			if x := v.numbers[i&v.mask()]; !skipMissing || !math.IsNaN(x) {
				sums[i] += x
				counts[i]++
			}
		}
	}
	for i := range sums {
		sums[i] /= counts[i]
	}
	return &value{kind: number, owned: true, numbers: sums}, nil
}

// Bands is the intervals of a call of cut().
type Bands struct {
	Breaks []float64 // rising
	Labels []string  // one fewer; nil where the intervals are numbered from 1
	// Right is set if each interval includes its upper end, and not its lower. With Outermost, the first
	// and last breaks are both included.
	Right, Outermost bool
}

// BandsOf reads the arguments of cut().
func BandsOf(e *formula.Expr) (Bands, error) {
	b := Bands{Right: e.Flag("right", true), Outermost: e.Flag("include.lowest", false)}
	breaks, _ := e.Arg("breaks").Constants()
	for _, at := range breaks {
		if at.Kind == formula.Number {
			b.Breaks = append(b.Breaks, at.Value)
		}
	}
	slices.Sort(b.Breaks)
	if b.Breaks = slices.Compact(b.Breaks); len(b.Breaks) < max(2, len(breaks)) {
		return b, fault.Invalidf("cut() needs two or more different numbers to cut at, so that new rows are cut in the same places. Write it as in cut(age, c(0, 18, 65, Inf)).")
	}
	switch labels := e.Arg("labels"); {
	case labels == nil:
		b.Labels = b.intervals()
	case labels.Kind != formula.Number || labels.Name != "FALSE":
		names, _ := labels.Constants()
		if b.Labels = each(names, labelOf); len(names) != len(b.Breaks)-1 {
			return b, fault.Invalidf("cut() has %d breaks, so it needs %d labels, and has %d.", len(b.Breaks), len(b.Breaks)-1, len(names))
		}
	}
	return b, nil
}

// intervals names the bands as R does, but writes every digit of a break.
func (b Bands) intervals() []string {
	ends := each(b.Breaks, func(x float64) string {
		if math.IsInf(x, 1) {
			return " Inf" // with the space that R gives it
		}
		return table.FormatNumber(x)
	})
	labels := make([]string, len(ends)-1)
	for k := range labels {
		opening, closing := "(", ")"
		if !b.Right || b.Outermost && k == 0 {
			opening = "["
		}
		if b.Right || b.Outermost && k == len(labels)-1 {
			closing = "]"
		}
		labels[k] = opening + ends[k] + "," + ends[k+1] + closing
	}
	return labels
}

// of gives x's band, or -1.
func (b Bands) of(x float64) int32 {
	last := len(b.Breaks) - 1
	k := sort.SearchFloat64s(b.Breaks, x) // the first break that is at least x
	if !b.Right && k <= last && b.Breaks[k] == x {
		k++
	}
	switch {
	case k >= 1 && k <= last:
		return int32(k - 1)
	case b.Outermost && x == b.Breaks[0]:
		return 0
	case b.Outermost && x == b.Breaks[last]:
		return int32(last - 1)
	}
	return -1
}

func (ev *evaluator) cut(e *formula.Expr) (*value, error) {
	v, err := ev.numbers(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	bands, err := BandsOf(e)
	if err != nil {
		return nil, err
	}
	codes := each(v.numbers, bands.of)
	for i, code := range codes {
		if code < 0 && !math.IsNaN(v.numbers[i]) {
			ev.markInvalid(i, v.constant)
		}
	}
	if bands.Labels == nil {
		numbered := make([]float64, len(bands.Breaks))
		for k := range numbered {
			numbered[k] = float64(k + 1)
		}
		return &value{kind: number, constant: v.constant, owned: true, numbers: Translate(codes, numbered, math.NaN())}, nil
	}
	d := NewDictionary(nil) // bands may share a label
	codes = Translate(codes, d.Codes(bands.Labels), -1)
	return &value{kind: label, constant: v.constant, ordered: true, codes: codes, levels: d.Levels}, nil
}
