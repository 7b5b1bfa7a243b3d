package delimited

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

const (
	sampleRecords = 300
	// A record of more cells than this has shown its separator, and is not split to its end.
	sampleColumns = 50_000
)

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t -/:-@^|~])"?[\t,; ]*[\r\n]`)
	// Standard CSV doubles a quote, so it never has a letter straight after \".
	escapedQuote = regexp.MustCompile(`[^,;\t|\r\n]\\"(\w| \w)|\\""[,;\t\r\n ]`)
)

// Sniff finds the dialect of a text from its first whole lines. separator is 0 unless it was chosen.
func Sniff(head []byte, separator byte) Dialect {
	whole := head
	if declared := separatorLine.FindSubmatch(head[:min(len(head), 1024)]); declared != nil {
		head = head[len(declared[0]):]
		if separator == 0 {
			separator = declared[1][0]
		}
	}
	d := Dialect{Separator: separator}
	if bytes.Contains(head, []byte(`\"`)) {
		d.Backslash = escapedQuote.Match(head) && bytes.Count(head, []byte(`""`)) == bytes.Count(head, []byte(`\""`))
	}
	if separator == 0 {
		d.Separator = d.bestSeparator(head)
	}
	if d.Separator == Spaces && !d.sample(head).regular() {
		d.Starts = findStarts(head)
	}
	s := d.sample(head)
	d.Selective = 2*s.withBare > len(s.widths) || d.Separator == None
	if d.Separator == ',' || d.Separator == ';' {
		d.Prose = proseLines(whole, d.Separator)
	}
	return d
}

// proseLines lists the first lines that have a space after every separator, unless most lines do.
func proseLines(head []byte, separator byte) (lines []int) {
	const sampled = 60
	split := 0
	for i, line := range Lines(head, sampled) {
		line = strings.TrimRight(line, string(separator)+" ")
		if n := strings.Count(line, string(separator)); n > 0 {
			if split++; n == strings.Count(line, string(separator)+" ") {
				lines = append(lines, i+1)
			}
		}
	}
	if 2*len(lines) > split {
		return nil
	}
	return lines
}

// bestSeparator takes the mark that splits the most records alike, and then the one that yields
// the most values. The comma comes last, since it also occurs inside numbers.
func (d Dialect) bestSeparator(head []byte) byte {
	best, bestShare, mostValues := byte(None), 0.0, 0
	for _, d.Separator = range []byte("\t;|,") {
		if bytes.IndexByte(head, d.Separator) < 0 {
			continue
		}
		if s := d.sample(head); s.plausible() && (s.share() > bestShare || (s.share() == bestShare && s.values > mostValues)) {
			best, bestShare, mostValues = d.Separator, s.share(), s.values
		}
	}
	d.Separator = None
	lines := d.sample(head)
	if best != None && best != ',' {
		return best
	}
	if lines.withValue >= max(1, len(lines.widths)*4/5) && !bytes.Contains(lines.first, []byte(",")) {
		return None // one column of values such as 1,5 or 1 May 2024
	}
	if best == None && bytes.IndexByte(lines.first, ':') > 0 && d.splitsAtColons(head) {
		return ':'
	}
	d.Separator = Spaces
	s := d.sample(head)
	spaced := s.regular() && (2*s.withValue >= len(s.widths) || s.withBare < len(s.widths) || findStarts(head) != nil || best == None && areCategories(head))
	if best == ',' {
		d.Separator = ','
		if commas := d.sample(head); commas.widths[0] > 1 || commas.endInValue == 0 || !spaced {
			return ','
		}
	}
	if spaced || findStarts(head) != nil || (s.share() > 0.8 && s.widths[0] > 1 && s.endInValue > len(s.widths)/2) {
		return Spaces
	}
	return None
}

// splitsAtColons tells a separator from the colons of prose, addresses and times.
func (d Dialect) splitsAtColons(head []byte) bool {
	if bytes.Contains(head, []byte(": ")) || bytes.Contains(head, []byte("://")) {
		return false
	}
	d.Separator = ':'
	s := d.sample(head)
	return s.regular() && len(s.widths) > 2 && !cell.New(string(s.first)).IsValue()
}

// areCategories tells columns of words from one column of names or phrases that happen to have the
// same number of words. Phrases seldom keep to three or more for long. Otherwise the words must recur
// in their places, in more than one combination.
func areCategories(head []byte) bool {
	var columns []map[string]bool
	lines, rows := make(map[string]bool), -1
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if rows++; rows == 0 { // the header
			continue
		}
		lines[string(line)] = true
		for j, word := range bytes.Fields(line) {
			if j == len(columns) {
				columns = append(columns, map[string]bool{})
			}
			columns[j][string(word)] = true
		}
	}
	recurring := 0
	for _, words := range columns {
		if len(words) > 1 && 3*len(words) <= 2*rows && len(words) < len(lines) {
			recurring++
		}
	}
	steady := len(columns) > 2 && len(lines) >= 8 || len(columns) > 3 && len(lines) >= 4
	return steady || recurring > 1
}

// survey describes the first records that are neither blank nor comments.
type survey struct {
	first  []byte // the first cell
	widths []int
	values int // cells that are numbers or dates
	// The numbers of records with an unquoted cell, with a number or date, and ending in one.
	withBare, withValue, endInValue int
}

func (d Dialect) sample(head []byte) (s survey) {
	d.Selective = true
	split := splitter{Dialect: d, data: head, limits: source.Limits{Columns: sampleColumns, CellBytes: len(head)}}
	err := split.each(func(_ int, cells [][]byte) error {
		if source.IsBlank(cells) || (len(cells) == 1 && cells[0][0] == '#') {
			return nil
		}
		s.add(cells)
		if len(s.widths) == sampleRecords {
			return source.ErrStop
		}
		return nil
	})
	if source.Stopped(err) != nil {
		s.widths = append(s.widths, sampleColumns)
	}
	return s
}

func (s *survey) add(cells [][]byte) {
	if s.widths = append(s.widths, len(cells)); len(s.widths) == 1 {
		s.first = bytes.Clone(cells[0])
	}
	isValue := func(c []byte) bool { return cell.New(string(c)).IsValue() }
	bare, before := false, s.values
	for _, c := range cells[:min(len(cells), 50)] {
		bare = bare || (len(c) > 0 && c[0] != cell.Literal)
		if isValue(c) {
			s.values++
		}
	}
	if bare {
		s.withBare++
	}
	if s.values > before {
		s.withValue++
	}
	if isValue(cells[len(cells)-1]) {
		s.endInValue++
	}
}

// usual is the commonest number of cells above one, and how many records have it.
func (s survey) usual() (width, records int) {
	counts := make(map[int]int)
	for _, w := range s.widths {
		if counts[w]++; w > 1 && counts[w] >= records {
			width, records = w, counts[w]
		}
	}
	return width, records
}

func (s survey) share() float64 {
	_, records := s.usual()
	return float64(records) / float64(max(1, len(s.widths)))
}

// plausible tells a separator from a mark that only occurs in the text of a single column, which
// leaves unsplit lines all through the file and not just at its ends.
func (s survey) plausible() bool {
	first, last, split := -1, -1, 0
	for i, w := range s.widths {
		if w > 1 {
			if last, split = i, split+1; first < 0 {
				first = i
			}
		}
	}
	if first == 0 {
		return 3*split >= len(s.widths)
	}
	// Between tables of one width there may be several titles.
	width, records := s.usual()
	unbroken := 10*split >= 9*(last-first+1) || width > 2 && records == split && 4*split >= 3*(last-first+1)
	return split > 1 && unbroken && 4*split >= len(s.widths)
}

// regular reports whether all records have the same several cells, but for R's row names.
func (s survey) regular() bool {
	width, records := s.usual()
	return records > 0 && (records == len(s.widths) || (records == len(s.widths)-1 && s.widths[0] == width-1 && width > 2))
}
