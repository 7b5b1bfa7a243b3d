package statfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file reads a SAS data set. SAS does not publish the format, which Shotwell describes in
// "SAS7BDAT Database Binary Format". The file is pages of one size. A page holds rows, or
// subheaders, or both, and in a compressed file each row is a subheader.

type sasFile struct {
	in    *io.SectionReader
	order binary.ByteOrder
	word  int // the bytes of an offset or a count: 4 or 8

	headerBytes, pageBytes, pages int
	// looseRows is set for the files of Stat/Transfer, which may not align the rows after subheaders.
	looseRows bool

	recordBytes, rows, rowsAfterSubheaders, columns int
	// unpack is for the rows that are compressed.
	unpack func(out, packed []byte, length int) ([]byte, error)

	// The parts of the dictionary, which refer to the texts.
	texts                      [][]byte
	names, attributes, formats [][]byte
}

// The subheaders that are known, by their signatures.
const (
	sasRowSize    = 0xF7F7F7F7
	sasColumns    = 0xF6F6F6F6
	sasCounts     = 0xFFFFFC00
	sasTexts      = 0xFFFFFFFD
	sasNames      = 0xFFFFFFFF
	sasAttributes = 0xFFFFFFFC
	sasFormat     = 0xFFFFFBFE
	sasList       = 0xFFFFFFFE
)

func (f *File) openSAS(in *io.SectionReader) error {
	header := make([]byte, 288)
	if _, err := in.ReadAt(header, 0); err != nil {
		return err
	}
	s := &sasFile{in: in, order: binary.LittleEndian, word: 4, unpack: unpackRuns}
	const marked = 0x33
	shift := 0
	if header[32] == marked {
		s.word = 8
	}
	if header[35] == marked {
		shift = 4
	}
	if header[37] == 0 {
		s.order = binary.BigEndian
	}
	s.headerBytes, s.pageBytes = s.number(header, 196+shift, 4), s.number(header, 200+shift, 4)
	s.pages = s.number(header, 204+shift, s.word)
	s.looseRows = bytes.HasPrefix(header[213+shift+s.word:], []byte(".0000M0"))
	const leastPage, greatestPage = 512, 1 << 24
	if s.pageBytes < leastPage || s.pageBytes > greatestPage || s.pages < 1 || int64(s.pages) > (in.Size()-int64(s.headerBytes))/int64(s.pageBytes) {
		return errMalformed
	}
	if err := s.readDictionary(); err != nil {
		return err
	}
	if s.columns > f.limits.Columns {
		return f.limits.TooWide()
	}
	if s.rows < 0 || s.recordBytes > s.pageBytes {
		return errMalformed
	}
	f.order, f.recordBytes = s.order, s.recordBytes
	f.rows, f.records = int64(s.rows), s.records
	var err error
	if f.variables, err = s.variables(); err != nil {
		return err
	}
	return f.setEncoding(sasEncoding(int(header[70])))
}

// number reads a whole number of so many bytes, or gives -1 if it lies beyond the data.
func (s *sasFile) number(data []byte, at, size int) int {
	if at+size > len(data) {
		return -1
	}
	return int(unsigned(data[at:at+size], s.order))
}

func sasEncoding(code int) string {
	switch {
	case code >= 29 && code <= 37:
		return "iso-8859-" + strconv.Itoa(code-28)
	case code >= 60 && code <= 68:
		return "windows-" + strconv.Itoa(1250+code-60)
	}
	return map[int]string{
		20: source.UTF8, 39: "windows-874", 40: "iso-8859-15", 43: "ibm437", 44: "ibm850", 118: "big5", 123: "big5", 125: "gb18030",
		126: "gbk", 134: "euc-jp", 136: "euc-kr", 138: "shift_jis", 140: "euc-kr",
	}[code]
}

// readDictionary reads the pages up to the first row, and then those at the end that amend them.
func (s *sasFile) readDictionary() error {
	page, next := &sasPage{file: s}, 0
	for hasRows := false; next < s.pages && !hasRows; next++ {
		if err := page.load(next); err != nil {
			return err
		}
		hasRows = page.kind == rowsPage || page.kind == mixedPage
		if err := page.subheaders(s.addSubheader, func([]byte, bool) error { hasRows = true; return nil }); err != nil {
			return err
		}
	}
	amended := s.pages
	for ; amended > next; amended-- {
		if err := page.load(amended - 1); err != nil {
			return err
		}
		if page.kind != amendmentPage {
			break
		}
	}
	for ; amended < s.pages; amended++ {
		if err := cmp.Or(page.load(amended), page.subheaders(s.addSubheader, func([]byte, bool) error { return nil })); err != nil {
			return err
		}
	}
	return nil
}

func (s *sasFile) addSubheader(signature uint32, data []byte) {
	entries := func(list [][]byte, size int) [][]byte {
		for at := s.word + 8; at+size <= len(data)-s.word-4; at += size {
			list = append(list, bytes.Clone(data[at:at+size]))
		}
		return list
	}
	switch signature {
	case sasRowSize:
		s.recordBytes, s.rows = s.number(data, 5*s.word, s.word), s.number(data, 6*s.word, s.word)
		s.rowsAfterSubheaders = s.number(data, 15*s.word, s.word)
	case sasColumns:
		s.columns = s.number(data, s.word, s.word)
	case sasTexts:
		if len(s.texts) == 0 && bytes.Contains(data[:min(len(data), 64)], []byte("SASYZCR2")) {
			s.unpack = unpackPatterns
		}
		s.texts = append(s.texts, bytes.Clone(data[s.word:]))
	case sasNames:
		s.names = entries(s.names, 8)
	case sasAttributes:
		s.attributes = entries(s.attributes, s.word+8)
	case sasFormat:
		s.formats = append(s.formats, bytes.Clone(data))
	}
}

// text follows a reference: the number of a block of text, an offset and a length.
func (s *sasFile) text(data []byte, at int) []byte {
	block, offset := s.number(data, at, 2), s.number(data, at+2, 2)
	length := s.number(data, at+4, 2)
	if length <= 0 || block >= len(s.texts) || offset+length > len(s.texts[block]) {
		return nil
	}
	return s.texts[block][offset : offset+length]
}

func (s *sasFile) variables() ([]variable, error) {
	const numeric = 1
	if s.columns < 0 || len(s.names) < s.columns || len(s.attributes) < s.columns {
		return nil, errMalformed
	}
	variables := make([]variable, s.columns)
	for i, attributes := range s.attributes[:s.columns] {
		v := &variables[i]
		v.name, v.storage = s.text(s.names[i], 0), fixedText
		v.offset, v.width = s.number(attributes, 0, s.word), s.number(attributes, s.word, 4)
		var format []byte
		if i < len(s.formats) {
			format, v.label = s.text(s.formats[i], 22+3*s.word), s.text(s.formats[i], 28+3*s.word)
		}
		if attributes[s.word+6] == numeric {
			if v.width < 2 || v.width > 8 {
				return nil, errMalformed
			}
			v.storage, v.write = double, sasWriter(strings.ToUpper(strings.TrimRight(string(format), "0123456789. ")))
		}
	}
	return variables, nil
}

// The formats of moments, which count seconds from 1960, of days, and of times.
var (
	sasMoments = regexp.MustCompile(`^(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([BE]|IS)8601(D[TNZX]|LX)|NLDATM\w*|EURDFDT)$`)
	sasDays    = regexp.MustCompile(`^(DATE|DAY|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH|MONYY|QTRR?|WEEK(DATE|DATX|DAY|U|V|W)|WORDDAT[EX]|YEAR|YYMON|MINGUO|NENGO|` +
		`(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|([BE]|IS)8601DA|NLDATE\w*|EURDF(DD|DE|MY|WDX|WKX))$`)
	sasTimes = regexp.MustCompile(`^(TIME|TIMEAMPM|TOD|HHMM|HOUR|([BE]|IS)8601(T[MZX]|LZ)|NLTIM\w*)$`)
)

func sasWriter(format string) func([]byte, float64) []byte {
	switch {
	case sasMoments.MatchString(format):
		return since(1960, time.January, 1, 1)
	case sasDays.MatchString(format):
		return since(1960, time.January, 1, secondsPerDay)
	case sasTimes.MatchString(format):
		return cell.AppendClock
	case format == "MMSS":
		return cell.AppendStopwatch
	}
	return nil
}
