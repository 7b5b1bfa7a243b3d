package handlers

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

const (
	csvType  = "text/csv; charset=utf-8"
	xlsxType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
)

// Attach marks a response as a file to save, under a name that any system accepts.
func Attach(w http.ResponseWriter, filename, contentType string) {
	filename = strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`"*/:<>?\|`, r) {
			return '_'
		}
		return r
	}, filename)
	w.Header().Set("Content-Type", contentType)
	disposition := mime.FormatMediaType("attachment", map[string]string{"filename": filename})
	// Browsers prefer the encoded name, but curl reads only a plain one (RFC 6266, appendix D).
	if plain := strings.Map(asciiOnly, filename); plain != filename {
		disposition += `; filename="` + plain + `"`
	}
	w.Header().Set("Content-Disposition", disposition)
}

func asciiOnly(r rune) rune {
	if r >= unicode.MaxASCII {
		return '_'
	}
	return r
}

// SendTable downloads a table as CSV, or with ?format=xlsx as a workbook. name has no extension.
func SendTable(w http.ResponseWriter, r *http.Request, name string, t *table.Table) error {
	switch format := r.URL.Query().Get("format"); format {
	case "", "csv":
		Attach(w, name+".csv", csvType)
		return table.WriteCSV(w, t, writeOptions(r))
	case "xlsx":
		return sendWorkbook(w, name, t)
	default:
		return unknownFormat(format)
	}
}

func sendWorkbook(w http.ResponseWriter, name string, t *table.Table) error {
	Attach(w, name+".xlsx", xlsxType)
	return table.WriteXLSX(w, t)
}

func unknownFormat(format string) error {
	return fault.Fieldf("format", "There is no format %q. Choose csv or xlsx.", format)
}

func writeOptions(r *http.Request) table.WriteOptions {
	raw, _ := strconv.ParseBool(r.URL.Query().Get("raw")) // any other value counts as false
	// Excel takes a CSV for UTF-8 only if it has the mark, which the programs that call the API do not expect.
	return table.WriteOptions{Raw: raw, ByteOrderMark: !raw && !strings.HasPrefix(r.URL.Path, "/api/")}
}

// SendOriginal downloads the file that a version was read from.
func (s *Site) SendOriginal(w http.ResponseWriter, r *http.Request, version *db.Version) error {
	file, err := s.App.Original(r.Context(), version.ID)
	if err != nil {
		return err
	}
	sendFile(w, r, version.FileName, "application/octet-stream", file)
	return nil
}

// SendBundle downloads a run's bundle.
func (s *Site) SendBundle(w http.ResponseWriter, r *http.Request, runID int64) error {
	run, file, err := s.App.BundleFile(r.Context(), runID)
	if err != nil {
		return err
	}
	sendFile(w, r, run.Name+".zip", "application/zip", file)
	return nil
}

func sendFile(w http.ResponseWriter, r *http.Request, name, contentType string, file *db.File) {
	defer file.Close()
	Attach(w, name, contentType)
	http.ServeContent(w, r, "", time.Time{}, file)
}
