package compute

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/graph"
)

func plus(x *graph.Node, k float64) *graph.Node  { return graph.Add(x, graph.Num(k)) }
func times(x *graph.Node, k float64) *graph.Node { return graph.Mul(x, graph.Num(k)) }
func over(x *graph.Node, k float64) *graph.Node  { return graph.Div(x, graph.Num(k)) }

// whole is x/k, rounded down.
func whole(x *graph.Node, k float64) *graph.Node { return graph.Floor(over(x, k)) }

func remainder(x *graph.Node, k float64) *graph.Node { return graph.Sub(x, times(whole(x, k), k)) }

func expressMathematical(e *formula.Expr, x *graph.Node) *graph.Node {
	switch e.Name {
	case "log":
		return graph.Log(x)
	case "log2":
		return over(graph.Log(x), math.Ln2)
	case "log10":
		return over(graph.Log(x), math.Ln10)
	case "log1p":
		return graph.Log(plus(x, 1))
	case "sqrt":
		return graph.Sqrt(x)
	case "exp":
		return graph.Exp(x)
	case "abs":
		return graph.Abs(x)
	case "sin":
		return graph.Sin(x)
	case "cos":
		return graph.Sin(plus(x, math.Pi/2))
	case "floor":
		return graph.Floor(x)
	case "ceiling":
		return times(graph.Floor(times(x, -1)), -1)
	}
	power := 1.0
	if e.Arg("digits") != nil {
		digits, _ := e.Arg("digits").Constants()
		power = math.Pow10(int(math.Round(digits[0].Value)))
	}
	// As in [roundTo], the nearer neighbour wins, and the even one in a tie.
	steps := graph.Floor(times(x, power))
	below, above := over(steps, power), over(plus(steps, 1), power)
	down, up := graph.Sub(x, below), graph.Sub(above, x)
	return graph.If(graph.Or(graph.Lt(down, up), graph.And(graph.Eq(down, up), isFalse(remainder(steps, 2)))), below, above)
}

func (c Symbols) acrossColumns(e *formula.Expr) Symbol {
	skipMissing, first := e.Flag("na.rm", false), c.Express(e.Unnamed()[0])
	values := each(e.Unnamed(), c.numbers)
	if e.Name == "pmean" {
		counts := each(values, func(x *graph.Node) *graph.Node { return graph.If(graph.IsMissing(x), graph.Num(0), graph.Num(1)) })
		if skipMissing {
			values = each(values, func(x *graph.Node) *graph.Node { return graph.Fill(x, graph.Num(0)) })
		}
		count := graph.Total(counts...)
		return Symbol{graph.Div(graph.Total(values...), graph.If(isFalse(count), graph.Missing(), count)), number}
	}
	best := values[0]
	for _, next := range values[1:] {
		low, high := best, next
		if e.Name == "pmax" {
			low, high = next, best
		}
		otherwise := graph.Missing()
		if skipMissing {
			otherwise = graph.Fill(best, next)
		}
		best = graph.Case(graph.Le(low, high), best, graph.Lt(high, low), next, otherwise)
	}
	if first.kind == date {
		return Symbol{best, date}
	}
	return Symbol{best, number}
}

func banded(x *graph.Node, e *formula.Expr) Symbol {
	bands, _ := BandsOf(e) // it has been read once already
	var cases []*graph.Node
	for k, low := range bands.Breaks[:len(bands.Breaks)-1] {
		from, to := graph.Lt, graph.Lt
		if !bands.Right || bands.Outermost && k == 0 {
			from = graph.Le
		}
		if bands.Right || bands.Outermost && k == len(bands.Breaks)-2 {
			to = graph.Le
		}
		cases = append(cases, graph.And(from(graph.Num(low), x), to(x, graph.Num(bands.Breaks[k+1]))), graph.Num(float64(k)))
	}
	band := graph.Case(append(cases, graph.Missing())...)
	if bands.Labels == nil {
		return Symbol{plus(band, 1), number}
	}
	return Symbol{graph.Name(band, bands.Labels), label}
}

// civil is a date's parts, by Hinnant's arithmetic on 400-year eras, whose years begin in March.
type civil struct{ year, month, day *graph.Node }

const daysPerEra, daysBefore1970 = 146097, 719468

func civilOf(days *graph.Node) civil {
	shifted := plus(days, daysBefore1970)
	era, dayOfEra := whole(shifted, daysPerEra), remainder(shifted, daysPerEra)
	leapDays := []*graph.Node{dayOfEra, whole(dayOfEra, 1460), whole(dayOfEra, 36524), whole(dayOfEra, daysPerEra-1)}
	yearOfEra := whole(graph.Sum(0, []float64{1, -1, 1, -1}, leapDays), 365)
	dayOfYear := graph.Sum(0, []float64{1, -365, -1, 1}, []*graph.Node{dayOfEra, yearOfEra, whole(yearOfEra, 4), whole(yearOfEra, 100)})
	fromMarch := whole(plus(times(dayOfYear, 5), 2), 153)
	nextYear := whole(fromMarch, 10) // 1 in January and February
	return civil{
		year:  graph.Sum(0, []float64{1, 400, 1}, []*graph.Node{yearOfEra, era, nextYear}),
		month: graph.Sum(3, []float64{1, -12}, []*graph.Node{fromMarch, nextYear}),
		day:   plus(graph.Sub(dayOfYear, whole(plus(times(fromMarch, 153), 2), 5)), 1),
	}
}

// firstDay is the first of a month, as days since 1970.
func firstDay(year, month *graph.Node) *graph.Node {
	early := whole(graph.Sub(graph.Num(14), month), 12) // 1 in January and February
	y, fromMarch := graph.Sub(year, early), graph.Sum(-3, []float64{1, 12}, []*graph.Node{month, early})
	return graph.Sum(-daysBefore1970, []float64{365, 1, -1, 1, 1},
		[]*graph.Node{y, whole(y, 4), whole(y, 100), whole(y, 400), whole(plus(times(fromMarch, 153), 2), 5)})
}

func (c Symbols) calendar(e *formula.Expr) Symbol {
	milliseconds := func(days *graph.Node) *graph.Node { return graph.Floor(plus(times(days, millisecondsPerDay), 0.5)) }
	if e.Name == "difftime" {
		unit := UnitMilliseconds["days"]
		if units := e.Arg("units"); units != nil {
			unit = UnitMilliseconds[units.Name]
		}
		return Symbol{over(milliseconds(graph.Sub(c.Express(e.Arg("time1")).days(), c.Express(e.Arg("time2")).days())), unit), number}
	}
	hours := whole(milliseconds(c.Express(e.Arg("x")).days()), UnitMilliseconds["hours"])
	days := whole(hours, 24)
	parts, sinceMonday := civilOf(days), remainder(plus(days, 3), 7)
	quarter := whole(plus(parts.month, 2), 3)
	if e.Name == "floor_date" {
		starts := map[string]*graph.Node{
			"hour": over(hours, 24), "day": days, "week": graph.Sub(days, sinceMonday), "month": firstDay(parts.year, parts.month),
			"quarter": firstDay(parts.year, plus(times(quarter, 3), -2)), "year": firstDay(parts.year, graph.Num(1)),
		}
		return Symbol{starts[e.Arg("unit").Name], date}
	}
	values := map[string]*graph.Node{
		"year": parts.year, "quarter": quarter, "day": parts.day, "month": plus(parts.month, -1), "weekday": sinceMonday, "hour": remainder(hours, 24),
	}
	if levels := cycles[e.Name].levels; levels != nil {
		return Symbol{graph.Name(values[e.Name], levels), label}
	}
	return Symbol{values[e.Name], number}
}
