package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"path"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file finds the parts of an .xlsx workbook (ECMA-376, parts 1 and 2).

type xlsxBook struct {
	parts    map[string]*zip.File
	limits   source.Limits
	strings  []string
	styles   []style
	from1904 bool
	// calculated is set if a spreadsheet program saved it, and uncalculated if it asks to be calculated on opening.
	calculated, uncalculated bool
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  *zip.File
}

func readXLSX(ctx context.Context, parts map[string]*zip.File, choice *chooser, limits source.Limits) error {
	w := &xlsxBook{parts: parts, limits: limits}
	sheets, err := w.open(ctx)
	if err != nil {
		return err
	}
	for _, entry := range sheets {
		if choice.wants(entry.Name, entry.State != "" && entry.State != "visible") {
			sheet, err := w.readSheet(ctx, entry)
			if err != nil {
				return err
			}
			choice.offer(sheet)
		}
	}
	return nil
}

// link leads from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// linksOf gives a part's links, or for "" the package's own. Each has its kind as Type, and a part's name as Target.
func (w *xlsxBook) linksOf(part string) ([]link, error) {
	folder, name := path.Split(part)
	var links struct {
		All []link `xml:"Relationship"`
	}
	err := decodePart(w.parts[folder+"_rels/"+name+".rels"], &links)
	for i, l := range links.All {
		target := strings.ToLower(strings.ReplaceAll(l.Target, `\`, "/"))
		if !strings.HasPrefix(target, "/") {
			target = "/" + folder + target
		}
		links.All[i] = link{l.ID, path.Base(l.Type), path.Clean(target)[1:]}
	}
	return links.All, err
}

// open reads what all sheets share, and lists them.
func (w *xlsxBook) open(ctx context.Context) (sheets []sheetEntry, err error) {
	main := "xl/workbook.xml"
	links, _ := w.linksOf("") // without them, the usual place will do
	for _, l := range links {
		if l.Type == "officeDocument" {
			main = l.Target
		}
	}
	var book struct {
		Program struct {
			Name string `xml:"appName,attr"`
		} `xml:"fileVersion"`
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnOpening bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	links, err = w.linksOf(main)
	if err := errors.Join(err, decodePart(w.parts[main], &book)); err != nil {
		return nil, err
	}
	worksheets, shared := make(map[string]*zip.File), make(map[string]*zip.File)
	for _, l := range links {
		if l.Type == "worksheet" {
			worksheets[l.ID] = w.parts[l.Target]
		} else {
			shared[l.Type] = w.parts[l.Target]
		}
	}
	for _, entry := range book.Sheets {
		if part, ok := worksheets[entry.ID]; ok {
			entry.part = part
			sheets = append(sheets, entry)
			delete(worksheets, entry.ID)
		}
	}
	w.from1904 = book.Properties.From1904
	w.calculated = shared["calcChain"] != nil || book.Program.Name == "Calc"
	w.uncalculated = book.Calculation.OnOpening && !w.calculated
	return sheets, errors.Join(w.readStyles(shared["styles"]), w.readStrings(ctx, shared["sharedStrings"]))
}

func (w *xlsxBook) readStyles(part *zip.File) error {
	if part == nil {
		return nil
	}
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := decodePart(part, &styles)
	custom := make(map[int]style)
	for _, f := range styles.Formats {
		custom[f.ID] = customStyle(f.Code)
	}
	for _, c := range styles.Cells {
		w.styles = append(w.styles, styleOf(c.Format, custom))
	}
	return err
}
