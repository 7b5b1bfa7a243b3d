package table_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func BenchmarkReadAndProfile(b *testing.B) {
	for name, cell := range map[string]func(r *rand.Rand) string{
		"rounded": func(r *rand.Rand) string { return table.FormatNumber(float64(r.IntN(1e5)) / 1e5) },
		"doubles": func(r *rand.Rand) string { return table.FormatNumber(r.NormFloat64()) },
		"labels":  func(r *rand.Rand) string { return fmt.Sprintf(`"level %d"`, r.IntN(30)) },
		"ids":     func(r *rand.Rand) string { return fmt.Sprintf("C%x", r.Uint64()) },
		"currency": func(r *rand.Rand) string {
			return fmt.Sprintf(`"$%d,%03d.%02d"`, 1+r.IntN(99), r.IntN(1000), r.IntN(100))
		},
		"times": func(r *rand.Rand) string { return table.FormatDate(float64(r.IntN(1e9)) / 86400) },
	} {
		b.Run(name, func(b *testing.B) {
			r, data := rand.New(rand.NewPCG(1, 2)), bytes.NewBufferString("a,b,c,d,e\n")
			for range 200_000 {
				data.WriteString(strings.Join([]string{cell(r), cell(r), cell(r), cell(r), cell(r)}, ",") + "\n")
			}
			b.SetBytes(int64(data.Len()))
			for b.Loop() {
				t, reading, err := table.Read(b.Context(), bytes.NewReader(data.Bytes()), int64(data.Len()), table.ReadOptions{})
				if err == nil {
					_, err = table.NewProfile(b.Context(), t, reading)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkReadSPSS(b *testing.B) {
	const copies = 5000
	file := longSAV(copies, 4*copies)
	b.SetBytes(int64(len(file)))
	for b.Loop() {
		if _, _, err := read(file, table.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
