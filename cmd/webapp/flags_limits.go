package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// byteSize is a flag such as 512MB or 2GB.
type byteSize struct{ bytes *int64 }

var sizeUnits = []struct {
	suffix string
	bytes  int64
}{{"TB", 1 << 40}, {"GB", 1 << 30}, {"MB", 1 << 20}, {"KB", 1 << 10}, {"B", 1}, {"", 1}}

func (s byteSize) String() string {
	for _, unit := range sizeUnits {
		if s.bytes != nil && *s.bytes > 0 && *s.bytes%unit.bytes == 0 {
			return strconv.FormatInt(*s.bytes/unit.bytes, 10) + unit.suffix
		}
	}
	return "0"
}

func (s byteSize) Set(text string) error {
	for _, unit := range sizeUnits {
		number, found := strings.CutSuffix(strings.ToUpper(text), unit.suffix)
		x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if bytes := x * float64(unit.bytes); found && err == nil && bytes >= 1 && bytes < math.MaxInt64 {
			*s.bytes = int64(bytes)
			return nil
		}
	}
	return errors.New("give a size such as 512MB or 2GB")
}

// count is a flag from 1 up, and up to most if that is set.
type count struct {
	n    *int
	most int
}

func (c count) String() string {
	if c.n == nil {
		return "0"
	}
	return strconv.Itoa(*c.n)
}

func (c count) Set(text string) error {
	switch n, err := strconv.Atoi(text); {
	case err != nil || n < 1:
		return errors.New("give a whole number that is more than 0")
	case c.most > 0 && n > c.most:
		return fmt.Errorf("give at most %d", c.most)
	default:
		*c.n = n
		return nil
	}
}

func tableLimitFlags(flags *flag.FlagSet, limits *table.Limits) {
	*limits = table.DefaultLimits()
	flags.Var(byteSize{&limits.Bytes}, "max-upload", "largest file, also after decompression, as a `SIZE`")
	flags.Var(count{n: &limits.Columns}, "max-columns", "most columns in a file, `N`")
	flags.Var(count{n: &limits.CellBytes}, "max-cell", "longest cell, in `BYTES`")
	flags.Var(count{&limits.Nesting, analytics.MaxNesting}, "max-nesting", "deepest nesting of JSON or of a formula's brackets, in `LEVELS`")
}

func analysisLimitFlags(flags *flag.FlagSet, limits *analysis.Limits) {
	*limits = analysis.DefaultLimits()
	flags.Var(count{n: &limits.Features}, "max-features", "most columns after dummy coding and interactions, `N`")
	flags.Var(count{n: &limits.Fits}, "max-fits", "most candidates times resamples in a run, `N`")
	flags.Var(count{n: &limits.Draws}, "max-draws", "most posterior draws or matched samples in a run, `N`")
	flags.Var(byteSize{&limits.Memory}, "max-memory", "most memory that runs may use, as a `SIZE`")
}
