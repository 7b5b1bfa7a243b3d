package bayes

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// The stored draws are a line of JSON, then little-endian doubles: parameter by parameter, and
// within each, chain by chain.
const (
	drawsFile   = "draws.bin"
	drawsFormat = 1
)

type drawsHeader struct {
	Format int      `json:"format"`
	Chains int      `json:"chains"`
	Draws  int      `json:"draws"`
	Names  []string `json:"names"`
}

func (d *Draws) encode(ctx context.Context) ([]byte, error) {
	out, err := json.Marshal(drawsHeader{Format: drawsFormat, Chains: d.chains, Draws: d.length, Names: d.names})
	if err != nil {
		return nil, err
	}
	out = slices.Grow(append(out, '\n'), 8*d.Len()*len(d.names))
	for _, column := range d.columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, x := range column {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(x))
		}
	}
	return out, nil
}

// WriteDraws writes the draws in a run's extras as CSV.
func WriteDraws(w io.Writer, extras fs.FS) error {
	data, err := fs.ReadFile(extras, drawsFile)
	if err != nil {
		return fault.New(fault.NotFound, "This run has no draws. Only a finished Bayesian run has them.")
	}
	var h drawsHeader
	line, values, _ := bytes.Cut(data, []byte{'\n'})
	if json.Unmarshal(line, &h) != nil || !h.describes(values) {
		return fault.Invalidf("This run's draws are damaged, or from a newer version. Run it again.")
	}
	const block = 256
	all := h.Chains * h.Draws
	for first := 0; first < all; first += block {
		rows := &table.Table{}
		add := func(name string, value func(draw int) float64) {
			column := make([]float64, min(block, all-first))
			for i := range column {
				column[i] = value(first + i)
			}
			rows.Columns = append(rows.Columns, table.NewNumbers(name, column))
		}
		for p, name := range h.Names {
			add(name, func(draw int) float64 {
				return math.Float64frombits(binary.LittleEndian.Uint64(values[8*(p*all+draw):]))
			})
		}
		add(".chain", func(draw int) float64 { return float64(draw/h.Draws + 1) })
		add(".iteration", func(draw int) float64 { return float64(draw%h.Draws + 1) })
		add(".draw", func(draw int) float64 { return float64(draw + 1) })
		if err := table.WriteCSV(w, rows, table.WriteOptions{NoHeader: first > 0}); err != nil {
			return err
		}
	}
	return nil
}

func (h drawsHeader) describes(values []byte) bool {
	return h.Format == drawsFormat && h.Chains > 0 && h.Draws > 0 && len(h.Names) > 0 &&
		8*float64(h.Chains)*float64(h.Draws)*float64(len(h.Names)) == float64(len(values))
}
