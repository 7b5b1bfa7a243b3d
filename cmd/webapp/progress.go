package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// progressLine redraws one line of a terminal. Anywhere else it writes nothing, so that a
// script's standard error holds errors alone.
type progressLine struct {
	terminal     io.Writer
	start, drawn time.Time
}

const eraseLine = "\r\x1b[K"

func newProgressLine(w io.Writer) *progressLine {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		w = io.Discard
	}
	return &progressLine{terminal: w, start: time.Now()}
}

func (l *progressLine) show(p analysis.Progress) {
	if time.Since(l.drawn) < 100*time.Millisecond {
		return
	}
	l.drawn = time.Now()
	left := ""
	if spent := time.Since(l.start); p.Fraction > 0.02 && spent > time.Second {
		left = fmt.Sprintf(", about %v left", time.Duration(float64(spent)*(1/p.Fraction-1)).Round(time.Second))
	}
	fmt.Fprintf(l.terminal, "%s%3.0f%% %.50s%s", eraseLine, 100*p.Fraction, p.Stage, left)
}

func (l *progressLine) clear() { fmt.Fprint(l.terminal, eraseLine) }
