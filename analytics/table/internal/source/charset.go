package source

import (
	"bufio"
	"bytes"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/foldwise/foldwise/analytics/fault"
)

// This file tells a text's character encoding and turns the text into UTF-8.

// The encodings that a text without a byte-order mark is most often in.
const (
	UTF8    = "utf-8"
	Western = "windows-1252"
)

// DetectEncoding names the encoding of a text from its start.
func DetectEncoding(head []byte) string {
	for _, m := range [][2]string{
		{"\xef\xbb\xbf", UTF8}, {"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(head, []byte(m[0])) {
			return m[1]
		}
	}
	// In UTF-16, the digits and separators of any table leave zeros in every other byte.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for i, name := range []string{"utf-16be", "utf-16le"} {
		if zeros[i] > max(1, len(head)/10, 8*zeros[1-i]) {
			return name
		}
	}
	valid, invalid := 0, 0
	for len(head) > 0 && (utf8.FullRune(head) || valid == 0) {
		r, size := utf8.DecodeRune(head)
		if size > 1 {
			valid++
		} else if r == utf8.RuneError {
			invalid++
		}
		head = head[size:]
	}
	if invalid > valid {
		return Western
	}
	return UTF8
}

// LooksWestern reports whether bytes beyond ASCII mostly stand alone, as accents do. Other
// scripts make long runs of them.
func LooksWestern(head []byte) bool {
	high, inRuns, run := 0, 0, 0
	for _, b := range head {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		high++
		if run++; run >= 3 {
			inRuns++
		}
	}
	return 5*inRuns <= high
}

// DecodeText reads a file as UTF-8 without a byte-order mark. Text that claims to be UTF-8 already is not
// checked: see [RepairText].
func DecodeText(file io.ReadCloser, name string) (io.ReadCloser, error) {
	r := io.Reader(file)
	if name != UTF8 {
		e, err := LookUpEncoding(name)
		if err != nil {
			_ = file.Close()
			return nil, err
		}
		r = e.NewDecoder().Reader(r)
	}
	const mark = "\ufeff"
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(len(mark)); string(start) == mark {
		_, _ = buffered.Discard(len(mark))
	}
	return struct {
		io.Reader
		io.Closer
	}{buffered, file}, nil
}

// LookUpEncoding finds an encoding by any name that browsers know.
func LookUpEncoding(name string) (encoding.Encoding, error) {
	switch strings.ToLower(name) {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case "ibm850", "cp850":
		return charmap.CodePage850, nil
	case "ibm437", "cp437":
		return charmap.CodePage437, nil
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fault.Fieldf("encoding", "%q is not a known encoding. Use a name such as utf-8, windows-1250 or shift_jis.", name)
	}
	return e, nil
}

// RepairText reads each byte that is not UTF-8 as Windows-1252, which serves a file whose first accent
// comes late and one that was joined from two. Valid text is returned as it is.
func RepairText(text []byte) (_ []byte, changed bool) {
	if utf8.Valid(text) {
		return text, false
	}
	out := make([]byte, 0, len(text)+len(text)/8)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out, text = utf8.AppendRune(out, r), text[size:]
	}
	return out, true
}

// CodePageName gives the name of a Windows code page, or "".
func CodePageName(page int) string {
	switch {
	case page == 874 || page >= 1250 && page <= 1258:
		return "windows-" + strconv.Itoa(page)
	case page >= 28591 && page <= 28606:
		return "iso-8859-" + strconv.Itoa(page-28590)
	}
	return map[int]string{
		437: "ibm437", 850: "ibm850", 866: "ibm866", 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5",
		10000: "macintosh", 20866: "koi8-r", 51932: "euc-jp", 54936: "gb18030", 65001: UTF8,
	}[page]
}
