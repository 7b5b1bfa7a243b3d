package vec

import (
	"context"
	"slices"
)

const (
	// fewValues covers a dummy whose missing values were filled, and a count of alleles.
	fewValues    = 4
	mostPatterns = 256
	// leastRun is the number of coordinates that cost clearly more than one look-up.
	leastRun = 8
	// Each query is compared with every pattern, so a pattern must stand for several points.
	pointsPerPattern = 8
)

// run is neighbouring coordinates in which the points show few patterns.
type run struct {
	from     int
	patterns *Points
	codes    []uint8 // each point's pattern
}

// choices is a coordinate with few values.
type choices struct {
	coordinate int
	values     []float64
	picks      []uint8 // each point's index into values
}

// note adds the values of some rows, and reports whether they are still few.
func (c *choices) note(rows Matrix) bool {
	for i := range rows.Rows {
		v := rows.Data[i*rows.Stride+c.coordinate]
		pick := slices.Index(c.values, v)
		if pick < 0 {
			if pick = len(c.values); pick == fewValues {
				return false
			}
			c.values = append(c.values, v)
		}
		c.picks = append(c.picks, uint8(pick))
	}
	return true
}

// findChoices reads the source only as long as enough coordinates are left for a run.
func findChoices(ctx context.Context, source Source) []*choices {
	n, dims := source.Shape()
	found, buffer := make([]*choices, dims), NewMatrix(Panel, dims)
	for k := range found {
		found[k] = &choices{coordinate: k}
	}
	for first := 0; first < n; first += Panel {
		if len(found) < leastRun || ctx.Err() != nil {
			return nil
		}
		rows := buffer.Span(0, min(Panel, n-first))
		source.Read(rows, first)
		found = slices.DeleteFunc(found, func(c *choices) bool { return !c.note(rows) })
		for _, c := range found {
			c.picks = slices.Grow(c.picks, n-len(c.picks))
		}
	}
	return found
}

// findRuns takes the coordinates in order, and makes each run as long as it can be.
func findRuns(ctx context.Context, source Source) (runs []run) {
	n, dims := source.Shape()
	most := min(mostPatterns, n/pointsPerPattern)
	if most < leastRun || dims < leastRun {
		return nil
	}
	for left := findChoices(ctx, source); len(left) >= leastRun && ctx.Err() == nil; {
		length, codes, examples := longestRun(left, most)
		if length >= leastRun {
			patterns := NewMatrix(len(examples), length)
			for code, point := range examples {
				for k, c := range left[:length] {
					patterns.Row(code)[k] = c.values[c.picks[point]]
				}
			}
			runs = append(runs, run{from: left[0].coordinate, patterns: Pack(patterns, nil), codes: codes})
		}
		left = left[length:]
	}
	return runs
}

// longestRun takes leading coordinates while they are neighbours and show at most so many patterns.
// It gives each point's pattern, and a point that has each.
func longestRun(coordinates []*choices, most int) (length int, codes []uint8, examples []int) {
	codes = make([]uint8, len(coordinates[0].picks))
	finer := make([]uint8, len(codes))
	for _, c := range coordinates {
		if c.coordinate != coordinates[0].coordinate+length {
			break
		}
		var seen []int
		var place [mostPatterns][fewValues]int16 // in seen, counting from 1
		for i, pick := range c.picks {
			at := &place[codes[i]][pick]
			if *at == 0 {
				if len(seen) == most {
					return length, codes, examples
				}
				seen = append(seen, i)
				*at = int16(len(seen))
			}
			finer[i] = uint8(*at - 1)
		}
		length, codes, finer, examples = length+1, finer, codes, seen
	}
	return length, codes, examples
}
