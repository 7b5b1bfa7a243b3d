package delimited

import (
	"bytes"
	"iter"
	"slices"
	"unicode/utf8"
)

// word is a run of characters between spaces, by bytes and by its position on the page.
type word struct{ start, end, left, right int }

func words(line []byte) iter.Seq[word] {
	return func(yield func(word) bool) {
		var w word
		for {
			spaces := len(line[w.end:]) - len(bytes.TrimLeft(line[w.end:], " "))
			if w.start, w.left = w.end+spaces, w.right+spaces; w.start == len(line) {
				return
			}
			w.end = bareEnd(line, w.start, ' ')
			w.right = w.left + utf8.RuneCount(line[w.start:w.end])
			if !yield(w) {
				return
			}
		}
	}
}

// aligned splits the line at i, giving each word to the column that holds its middle.
func (s *splitter) aligned(i int) (end int, err error) {
	end = bareEnd(s.data, i, None)
	line := s.data[i:end]
	s.cells = append(s.cells, make([][]byte, len(s.Starts)+1)...)
	start := 0
	for w := range words(line) {
		column, _ := slices.BinarySearch(s.Starts, (w.left+w.right)/2+1)
		if s.cells[column] == nil {
			start = w.start
		}
		s.cells[column] = line[start:w.end]
	}
	return end, nil
}

// findStarts looks for channels of spaces that run down every line. It gives nil unless the text
// was plainly padded into columns.
func findStarts(head []byte) []int {
	const widest = 1 << 14
	lines := bytes.FieldsFunc(head, func(r rune) bool { return r == '\n' || r == '\r' })
	lines = lines[:min(len(lines), 2000)]
	padded := func(line []byte) bool { return bytes.Contains(bytes.TrimSpace(line), []byte("  ")) }
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return len(bytes.Trim(line, " -=")) == 0 })
	// A title or a footer would block the channels, and is seldom padded.
	sample := slices.DeleteFunc(slices.Clone(lines), func(line []byte) bool { return !padded(line) || len(line) > widest })
	if len(sample) < 2 || 2*len(sample) < len(lines) {
		return nil
	}
	const inBody, inHeader = 1, 2
	used := make([]byte, widest+1)
	for i, line := range sample {
		for w := range words(line) {
			for at := w.left; at < w.right; at++ {
				if i == 0 {
					used[at] |= inHeader
				} else {
					used[at] |= inBody
				}
			}
		}
	}
	var starts []int
	for at, previous := 0, -1; at < widest; at++ {
		start, holds := at, byte(0)
		for ; used[at] != 0; at++ {
			holds |= used[at]
		}
		if holds == 0 {
			continue
		}
		// After a single space, a name without values or values without a name continue a column.
		if previous >= 0 && (holds == inBody|inHeader || start-previous > 1) {
			starts = append(starts, (previous+start+1)/2)
		}
		previous = at
	}
	return starts
}
