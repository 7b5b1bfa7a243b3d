package forecast_test

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/forecast"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

func specOf(fields string) string {
	if !strings.Contains(fields, "formula") {
		fields = `"formula": "y ~ 1", ` + fields
	}
	return `{"kind": "forecast", "time": "date", ` + fields + ` "seed": 1}`
}

func run(t testing.TB, data *table.Table, fields string) (*forecast.Result, *table.Table) {
	t.Helper()
	_, out, err := testutil.Try(t, specOf(fields), analysis.Input{Data: data})
	if err != nil {
		t.Fatal(err)
	}
	r := out.Result.(*forecast.Result)
	if strings.Contains(r.Verdict, "NaN") || slices.ContainsFunc(out.Table.Columns, func(c *table.Column) bool { return slices.ContainsFunc(c.Numbers, math.IsNaN) }) {
		t.Errorf("something is undefined in the table, or in: %s", r.Verdict)
	}
	return r, out.Table
}

var start = time.Date(2021, 1, 4, 0, 0, 0, 0, time.UTC) // a Monday

func daily(i int) time.Time   { return start.AddDate(0, 0, i) }
func monthly(i int) time.Time { return start.AddDate(0, i, -3) }

// made has a row for each i at which y is not infinite.
func made(seed uint64, n int, when func(i int) time.Time, y func(i int, noise float64) float64) *table.Table {
	random, dates, values := task.Rand(seed), &table.Column{Name: "date", Type: table.Date}, table.NewNumbers("y", nil)
	for i := range n {
		if value := y(i, random.NormFloat64()); !math.IsInf(value, 0) {
			dates.Numbers, values.Numbers = append(dates.Numbers, float64(when(i).Unix())/86400), append(values.Numbers, value)
		}
	}
	return &table.Table{Columns: []*table.Column{dates, values}}
}

func steady(_ int, noise float64) float64 { return 100 + noise }

func TestTheSpacingIsFoundAndCarriedOn(t *testing.T) {
	for want, when := range map[string]func(i int) time.Time{
		"day 2021-03-05":                   daily,
		"working day 2021-03-29":           func(i int) time.Time { return daily(i/5*7 + i%5) },
		"week 2022-03-04":                  func(i int) time.Time { return daily(7*i + 4) },
		"14-day period 2023-04-24":         func(i int) time.Time { return daily(14 * i) },
		"month 2026-01-01":                 monthly,
		"month 2026-01-31":                 func(i int) time.Time { return monthly(i+1).AddDate(0, 0, -1) },
		"quarter 2036-03-31":               func(i int) time.Time { return monthly(3*i+3).AddDate(0, 0, -1) },
		"year 2081-01-01":                  func(i int) time.Time { return monthly(12 * i) },
		"hour 2021-01-06T12:00:00":         func(i int) time.Time { return start.Add(time.Duration(i) * time.Hour) },
		"working hour 2021-01-10T08:00:00": func(i int) time.Time { return start.Add(time.Duration(i/10*24+i%10+8) * time.Hour) },
	} {
		r, out := run(t, made(1, 60, when, steady), `"models": ["ets"],`)
		if got := r.Period + " " + out.Columns[0].Label(0); got != want || testutil.HasNote(r.Notes, "missing_dates") {
			t.Errorf("got %q, want %q, with notes %v", got, want, r.Notes)
		}
	}
}

func TestPeriodsMayBeNumbersOrLabels(t *testing.T) {
	for want, write := range map[string]func(i int) string{
		"year 2012":          func(i int) string { return fmt.Sprint(2000 + i) },
		"period 65":          func(i int) string { return fmt.Sprint(5 + 5*i) },
		"month 2021-01-01":   func(i int) string { return fmt.Sprint(202001 + i) },
		"month 2022-01-01":   func(i int) string { return monthly(i).Format("Jan 2006") },
		"quarter 2023-01-01": func(i int) string { return fmt.Sprintf("Q%d %d", i%4+1, 2020+i/4) },
		"week 2021-03-29":    func(i int) string { return fmt.Sprintf("2021-W%02d", i+1) },
	} {
		text := "date,y"
		for i := range 12 {
			text += fmt.Sprintf(";%s,%d", write(i), 10+i)
		}
		r, out := run(t, testutil.CSV(t, text), "")
		if got := r.Period + " " + out.Columns[0].Label(0); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		testutil.Near(t, want, out.Columns[1].Numbers[0], 22, 0.3)
	}
}

func TestDaysGatherIntoMonthsWithoutTheUnfinishedOnes(t *testing.T) {
	r, out := run(t, made(1, 375, daily, func(int, float64) float64 { return 1 }), `"spacing": "month",`)
	s := r.Series[0]
	if len(s.Values) != 11 || s.Values[0] != 28 || out.Columns[0].Label(0) != "2022-01-01" || !testutil.HasNote(r.Notes, "partial_period") {
		t.Errorf("the history is %v, the forecast starts on %s, and the notes are %v", s.Values, out.Columns[0].Label(0), r.Notes)
	}
}

func TestMissingDatesAreEstimatedUnlessTheTableListsSales(t *testing.T) {
	holes := func(value float64) *table.Table {
		return made(1, 201, daily, func(_ int, noise float64) float64 {
			if noise > 0 {
				return math.Inf(1)
			}
			return value
		})
	}
	for _, c := range []struct {
		value  float64
		fields string
		want   float64
	}{{20.5, "", 20.5}, {1, "", 0.5}, {1, `"missing": "interpolate",`, 1}} {
		r, out := run(t, holes(c.value), c.fields)
		if testutil.Near(t, "forecast", out.Columns[1].Numbers[0], c.want, 0.15); !testutil.HasNote(r.Notes, "missing_dates") {
			t.Errorf("notes %v", r.Notes)
		}
	}
}

func TestSeasonsHolidaysAndPredictorsAreRecovered(t *testing.T) {
	const n = 1070 // so that the horizon holds Christmas
	price := func(i int) float64 { return float64(i / 5 * 7 % 3) }
	truth := func(i int) float64 {
		y := 200 + 10*float64(i%7) + 30*math.Sin(2*math.Pi*float64(i)/365.25) - 12*price(i)
		if _, month, day := daily(i).Date(); month == time.December && day == 25 {
			y -= 150
		}
		return y
	}
	data := made(1, n+21, daily, func(i int, noise float64) float64 {
		if i >= n {
			return math.NaN()
		}
		return truth(i) + 3*noise
	})
	data.Columns = append(data.Columns, made(1, n+21, daily, func(i int, _ float64) float64 { return price(i) }).Columns[1])
	data.Columns[2].Name = "price"
	r, out := run(t, data, `"formula": "y ~ price", "holidays": "de",`)
	for h, got := range out.Columns[1].Numbers {
		testutil.Near(t, out.Columns[0].Label(h), got, truth(n+h), 10+0.15*math.Max(0, 150-truth(n+h)))
	}
	s := r.Series[0]
	if r.Horizon != 21 || len(s.Seasons) != 2 || s.Seasons[0].Labels[0] != "Mon" || !*r.Estimate.BeatsBaseline {
		t.Errorf("%d days, seasons %v: %s", r.Horizon, s.Seasons, r.Verdict)
	}
	for _, m := range r.Models[:len(r.Models)-1] {
		if !(m.Relative < 0.6) {
			t.Errorf("%s has %v of the baseline's error", m.Label, m.Relative)
		}
	}
	testutil.Near(t, "price", s.Effects[0].Estimate, -12, 0.6)
}

func TestABacktestKnowsNothingOfWhatCameAfterIt(t *testing.T) {
	series := func(later float64) forecast.Series {
		r, _ := run(t, made(1, 420, daily, func(i int, noise float64) float64 {
			return 50 + 5*float64(i%7) + noise + later*testutil.Above(float64(i), 399)
		}), `"horizon": 10,`)
		return r.Series[0]
	}
	calm, shocked := series(0), series(-500)
	before := slices.IndexFunc(calm.Backtests, func(points []forecast.Point) bool { return points[0].Time > calm.Times[400] })
	if before < 2 || !reflect.DeepEqual(calm.Backtests[:before], shocked.Backtests[:before]) || reflect.DeepEqual(calm.Backtests[before], shocked.Backtests[before]) {
		t.Errorf("the first %d backtests must be the same, and no more", before)
	}
}

// panelOf stacks series, with a column that tells them apart.
func panelOf(count int, one func(k int) *table.Table) *table.Table {
	all := made(0, 0, daily, steady)
	var labels []string
	for k := range count {
		part := one(k)
		for j, column := range part.Columns {
			all.Columns[j].Numbers = append(all.Columns[j].Numbers, column.Numbers...)
		}
		labels = append(labels, slices.Repeat([]string{fmt.Sprint("shop ", k)}, part.Rows())...)
	}
	all.Columns = append(all.Columns, table.NewLabels("shop", labels))
	return all
}

func seasonalWalk(seed uint64, n int) *table.Table {
	level := 0.0
	return made(seed, n, monthly, func(i int, noise float64) float64 {
		level += 0.02 * noise
		return 100 * math.Exp(level+0.2*math.Sin(float64(i%12))+0.03*task.Rand(seed, i).NormFloat64())
	})
}

func TestSeriesOfEveryShapeAddUpToTheirTotal(t *testing.T) {
	data := panelOf(6, func(k int) *table.Table {
		return made(uint64(k), 60, monthly, func(i int, noise float64) float64 {
			return []float64{100 + noise, 7, 0, math.Floor(max(0, noise)), 5 / testutil.Above(float64(i), 56), 5 / testutil.Above(20, float64(i))}[k]
		})
	})
	r, out := run(t, data, `"by": "shop", "horizon": 3,`)
	if !slices.Equal(out.Names(), []string{"date", "shop", "forecast", "lower", "upper"}) || out.Rows() != 15 {
		t.Fatalf("the table has %d rows of %v", out.Rows(), out.Names())
	}
	sum := 0.0
	for k, want := range []float64{100, 7, 0, 0.2, 5} {
		testutil.Near(t, "forecast", out.Columns[2].Numbers[3*k], want, 0.5)
		sum += out.Columns[2].Numbers[3*k]
	}
	testutil.Near(t, "total", r.Total.Forecast[0].Forecast, sum, 1e-9)
	for _, code := range []string{"stopped_series", "short_series", "intermittent"} {
		if !testutil.HasNote(r.Notes, code) {
			t.Errorf("there is no note %s", code)
		}
	}
	if joined, _ := run(t, data, ""); !strings.Contains(string(joined.Notes[0].Remedy.Patch), `"by":["shop"]`) {
		t.Errorf("without by, the notes are %v", joined.Notes)
	}
}

// The last year of each series is held back. A random walk has nothing to beat its last value.
func TestIntervalsCoverAndAWalkIsNotBeaten(t *testing.T) {
	runs := 20
	if os.Getenv("FOLDWISE_LONG") != "" {
		runs = 200
	}
	walk := func(step func(seed uint64, i int, noise float64) float64) func(seed uint64) *table.Table {
		return func(seed uint64) *table.Table {
			level := 0.0
			return made(seed, 84, monthly, func(i int, noise float64) float64 { level += step(seed, i, noise); return level })
		}
	}
	for name, simulate := range map[string]func(seed uint64) *table.Table{
		"seasonal": func(seed uint64) *table.Table { return seasonalWalk(seed, 84) },
		"steady":   func(seed uint64) *table.Table { return made(seed, 84, monthly, steady) },
		"walk":     walk(func(_ uint64, _ int, noise float64) float64 { return noise }),
		"walk of each month": func(seed uint64) *table.Table {
			var levels [12]float64
			return made(seed, 84, monthly, func(i int, noise float64) float64 { levels[i%12] += noise; return levels[i%12] })
		},
		"heavy-tailed walk": walk(func(seed uint64, i int, noise float64) float64 {
			return noise * math.Exp(0.7*task.Rand(seed, i).NormFloat64())
		}),
	} {
		var inside [2]float64
		beaten, fields := 0.0, `"horizon": 12,`
		if strings.HasSuffix(name, "walk") {
			fields += `"season": 1,`
		}
		for seed := range uint64(runs) {
			data := simulate(seed)
			r, _ := run(t, data.Take(task.Rand(0).Perm(72)), fields)
			for h, p := range r.Series[0].Forecast {
				y := data.Columns[1].Numbers[72+h]
				inside[h/6] += testutil.Above(y, float64(p.Lower)) * testutil.Above(float64(p.Upper), y) / float64(6*runs)
			}
			if *r.Estimate.BeatsBaseline {
				beaten += 1 / float64(runs)
			}
		}
		t.Logf("%s: coverage %.3f near and %.3f far; the baseline is beaten in %.2f", name, inside[0], inside[1], beaten)
		if !(min(inside[0], inside[1]) > 0.8 && max(inside[0], inside[1]) < 0.995) || (strings.Contains(name, "walk") && beaten > 0.1) || (name == "steady" && beaten < 0.3) {
			t.Fail()
		}
	}
}

func TestEveryLengthOfHistoryIsForecast(t *testing.T) {
	for n := 8; n < 34; n++ {
		for _, when := range []func(int) time.Time{daily, monthly, func(i int) time.Time { return monthly(3 * i) }} {
			_, out := run(t, made(uint64(n), n, when, func(i int, noise float64) float64 { return 50 + 9*float64(i%4) + noise }), `"horizon": 12, "models": ["ets", "arima", "theta", "decomposition", "boost", "intermittent"],`)
			for h, got := range out.Columns[1].Numbers {
				if !(out.Columns[2].Numbers[h] < got && got < out.Columns[3].Numbers[h] && got > 20 && got < 130) {
					t.Errorf("from %d values, forecast %d is %v", n, h+1, got)
				}
			}
		}
	}
}

func TestBadInputIsRefusedWithItsRemedy(t *testing.T) {
	month := made(1, 30, daily, steady)
	withPrice := &table.Table{Columns: append(slices.Clone(month.Columns), table.NewNumbers("price", month.Columns[0].Numbers))}
	typo := made(1, 30, func(i int) time.Time { return daily(i - 36500*(1-min(i, 1))) }, steady)
	testutil.Refuses(t, specOf(""), made(1, 7, daily, steady), "too short")
	testutil.Refuses(t, specOf(""), typo, "mistyped date")
	testutil.Refuses(t, specOf(""), testutil.CSV(t, "date,y;soon,1;later,2"), "is not a date")
	testutil.Refuses(t, specOf(`"formula": "y ~ price",`), withPrice, "no value for 2021-02-03")
	testutil.Refuses(t, specOf(`"spacing": "hour",`), month, "a day apart")
	testutil.Refuses(t, specOf(`"spacing": "month",`), month, "too short")
	testutil.Refuses(t, specOf(`"holidays": "Narnia",`), month, "no calendar of holidays")
	testutil.Refuses(t, specOf(`"horizon": 5000,`), month, "1 to 1000")
}

func TestEveryCountryOnOfferHasHolidays(t *testing.T) {
	field, _ := reflect.TypeFor[forecast.Spec]().FieldByName("Holidays")
	for code := range strings.SplitSeq(field.Tag.Get("enum"), ",") {
		r, _ := run(t, made(1, 30, daily, steady), `"horizon": 1, "models": ["theta"], "holidays": "`+code+`",`)
		if len(r.Series[0].Effects) < 8 || !strings.Contains(field.Tag.Get("labels"), code+"=") {
			t.Errorf("%s has no name, or only %d effects", code, len(r.Series[0].Effects))
		}
	}
}

func BenchmarkAThousandDays(b *testing.B) {
	data := made(1, 1000, daily, func(i int, noise float64) float64 {
		return 100 + 10*float64(i%7) + 20*math.Sin(float64(i)/58) + 3*noise
	})
	for b.Loop() {
		run(b, data, "")
	}
}

func BenchmarkAThousandMonthlySeries(b *testing.B) {
	data := panelOf(1000, func(k int) *table.Table { return seasonalWalk(uint64(k), 120) })
	for b.Loop() {
		run(b, data, `"by": ["shop"],`)
	}
}
