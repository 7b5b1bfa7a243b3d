package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

// checkPlain holds the fast path to strconv and to the general reader.
func checkPlain(t *testing.T, text string) (accepted bool) {
	for _, mark := range []Mark{Point, Comma} {
		x, ok := Plain(append([]byte(text), "12345678"...)[:len(text)], mark)
		if !ok {
			continue
		}
		c := New(text)
		want, err := strconv.ParseFloat(strings.Replace(c.Text, ",", ".", 1), 64)
		if n, ok := c.Number(mark); err != nil || x != want || !ok || n.Value != x || n.Code {
			t.Fatalf("%q with %c: fast %v, general %+v, strconv %v %v", text, mark, x, n, want, err)
		}
		accepted = true
	}
	return accepted
}

func TestPlainIsExact(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		x := r.NormFloat64() * math.Pow(10, float64(r.IntN(20)-8))
		if text := strconv.FormatFloat(x, "fg"[r.IntN(2)], r.IntN(22)-1, 64); !checkPlain(t, text) {
			t.Fatalf("declined %q", text)
		}
		noise := make([]byte, r.IntN(10))
		for i := range noise {
			noise[i] = "0012345789..,-e/:"[r.IntN(17)]
		}
		checkPlain(t, string(noise))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-12.5e3", "($1,234.50)", "1 234,5 €", "007", "12%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkPlain(t, text)
		if n, ok := New(text).Number(Comma); ok && (math.IsNaN(n.Value) || math.IsInf(n.Value, 0)) {
			t.Fatalf("%q gave %v", text, n.Value)
		}
	})
}

// FuzzDate holds the date reader to package time wherever both apply.
func FuzzDate(f *testing.F) {
	for _, seed := range []string{"2024-02-29 23:59:59", "1/2/24 3:04 pm +01:00", "4th of März 2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, ok := New(text).Date()
		want, err := time.Parse(time.DateTime, text)
		if err == nil && want.Year() >= 1000 && len(text) == len(time.DateTime) && (!ok || math.Round(d.Days[0]*millisPerDay) != float64(want.UnixMilli())) {
			t.Fatalf("%q gave %v, want %v", text, d, want)
		}
	})
}
