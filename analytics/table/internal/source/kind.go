package source

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// The kinds of content that their first bytes show.
const (
	Workbook = "workbook"
	Parquet  = "parquet"
	SPSS     = "sav"
	Stata    = "dta"
	SAS      = "sas7bdat"
)

const (
	resave  = "Open it in a spreadsheet program and save the table as .xlsx or CSV."
	export  = "Export the table from the program that made it, as CSV."
	picture = "Save the table itself from its spreadsheet, as .xlsx or CSV."
	unwrap  = "Unpack it, and choose the table inside."
)

var markup = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table|head|body|meta|svg)\b`)

// Kind is one of the kinds above, or "". Any zip or old Office file counts as a [Workbook].
func Kind(head []byte) string {
	starts := func(offset int, magic string) bool {
		return len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case isZip(head), starts(0, "\xd0\xcf\x11\xe0"):
		return Workbook
	case starts(0, "PAR1") && (len(head) == 4 || head[4] < '\t' || head[4] == 0x15):
		return Parquet
	case starts(0, "$FL2@"), starts(0, "$FL3@"):
		return SPSS
	case starts(0, "<stata_dta>"), (starts(1, "\x01\x01") || starts(1, "\x02\x01")) && head[0] >= 102 && head[0] <= 115:
		return Stata
	case starts(12, "\xc2\xea\x81\x60"):
		return SAS
	}
	return ""
}

func isZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

func refuse(what, remedy string) error {
	return fault.Invalidf("This file is %s, which cannot be read as a table. %s", what, remedy)
}

// RefuseForeign names a file that is known not to be a table, and says what to do.
func RefuseForeign(head []byte) error {
	for _, known := range []struct {
		offset              int
		magic, what, remedy string
	}{
		{0, "%PDF-", "a PDF", picture},
		{0, "\x89PNG", "a PNG image", picture},
		{0, "\xff\xd8\xff", "a JPEG image", picture},
		{0, "GIF87a", "a GIF image", picture},
		{0, "GIF89a", "a GIF image", picture},
		{0, "II*\x00", "a TIFF image", picture},
		{0, "MM\x00*", "a TIFF image", picture},
		{8, "WEBPVP8", "a WebP image", picture},
		{3, "\x18ftyp", "an image or a video", picture},
		{0, `{\rtf`, "a rich-text document", picture},
		{0, "SQLite format 3\x00", "an SQLite database", export},
		{8, "ENCRYPTEDSAV", "an SPSS file with a password", "Save it without the password."},
		{12, "\xc2\xea\x81\x63", "a SAS catalogue of formats", "Choose the .sas7bdat file that holds the data."},
		{0, "HEADER RECORD*******LIB", "a SAS transport file", export},
		{0, "RDX3\n", "an R data file", export},
		{0, "X\n\x00\x00", "an R data file", export},
		{0, "ARROW1\x00", "an Arrow or Feather file", export},
		{0, "\x89HDF", "an HDF5 file", export},
		{0, "7z\xbc\xaf", "a 7-Zip archive", unwrap},
		{0, "Rar!\x1a", "a RAR archive", unwrap},
		{0, "\xfd7zXZ", "an xz archive", unwrap},
		{257, "ustar\x00", "a tar archive", unwrap},
		{257, "ustar  \x00", "a tar archive", unwrap},
		{0, "\x1f\x8b", "an archive inside another", unwrap},
	} {
		if len(head) > known.offset && bytes.HasPrefix(head[known.offset:], []byte(known.magic)) {
			return refuse(known.what, known.remedy)
		}
	}
	return nil
}

// RefuseText does the same for the start of a file that was decoded as text.
func RefuseText(head []byte) error {
	head = bytes.TrimRight(head[:min(len(head), 8192)], "\x00\x1a")
	controls := 0
	for _, b := range head {
		if b < ' ' && !strings.ContainsRune("\t\n\v\f\r", rune(b)) {
			controls++
		}
	}
	switch {
	case controls > 1+len(head)/50:
		return refuse("binary data of an unknown kind", export)
	case markup.Match(head):
		return refuse("a web page or an XML document", resave)
	}
	return nil
}
