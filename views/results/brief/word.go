package brief

import (
	"archive/zip"
	"bytes"
	_ "embed" // the styles
	"fmt"
	"html"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/foldwise/foldwise/views/charts/picture"
)

// WordType is the media type of a Word file.
const WordType = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

// The page is A4. Lengths are in twentieths of a point, and a picture's in English Metric Units.
const (
	pageWidth, pageHeight, margin = 11906, 16838, 1134
	textWidth                     = pageWidth - 2*margin
	unitsPerTwentieth             = 635
)

const (
	xmlHeader     = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas       = "http://schemas.openxmlformats.org/"
	relationships = schemas + "officeDocument/2006/relationships"
)

//go:embed styles.xml
var wordStyles []byte

// wordFile is a WordprocessingML package (ECMA-376) being put together.
type wordFile struct {
	body, links strings.Builder
	parts       []wordPart
	pictures    int
	err         error
}

type wordPart struct {
	name    string
	content []byte
}

// Word writes the document as a .docx file. Each chart is an SVG picture with a PNG for programs that
// cannot show one.
func (d Document) Word(w io.Writer) error {
	f := &wordFile{}
	f.paragraph("Title", d.Question)
	f.paragraph("Subtitle", d.Byline)
	f.paragraph("Answer", d.Verdict)
	for line := range strings.Lines(d.Description) {
		f.paragraph("Normal", line)
	}
	f.figures(d)
	for _, chart := range d.Charts {
		f.item(chartItem(chart))
	}
	f.list(warningHeading, d.Warnings)
	f.list(adviceHeading, d.Advice)
	for _, section := range d.Sections {
		f.paragraph("Heading1", section.Title)
		for _, item := range section.Items {
			f.item(item)
		}
	}
	if f.err != nil {
		return f.err
	}
	return f.write(w, d.Question)
}

func escaped(text string) string { return html.EscapeString(picture.Printable(text)) }

// paragraphOf takes text that is already escaped. properties follow the style's.
func paragraphOf(style, properties, text string) string {
	return `<w:p><w:pPr><w:pStyle w:val="` + style + `"/>` + properties + `</w:pPr><w:r><w:t xml:space="preserve">` + text + `</w:t></w:r></w:p>`
}

func (f *wordFile) paragraph(style, text string) {
	if text = escaped(text); text != "" {
		f.body.WriteString(paragraphOf(style, "", text))
	}
}

func (f *wordFile) list(heading string, sentences []string) {
	if len(sentences) > 0 {
		f.paragraph("Heading1", heading)
	}
	for _, sentence := range sentences {
		f.paragraph("ListBullet", sentence)
	}
}

func (f *wordFile) item(item Item) {
	f.paragraph("Heading2", item.Heading)
	if item.Heading != "" {
		f.paragraph("Caption", item.Text)
	} else {
		f.paragraph("Normal", item.Text)
	}
	if item.Chart != nil {
		f.picture(item.Chart.Picture(), item.Heading)
	}
	for line := range strings.Lines(item.Code) {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		f.body.WriteString(paragraphOf("Code", "", line[:indent]+escaped(line)))
	}
	f.table(item.Table, func(row, column int) (style, properties string) {
		if item.figure(column) {
			properties = `<w:jc w:val="right"/>`
		}
		if row == 0 {
			return "TableHeading", properties
		}
		return "TableText", properties
	}, "Ruled")
}

func (f *wordFile) figures(d Document) {
	if len(d.Figures) == 0 {
		return
	}
	rows := make([][]string, 3)
	for _, figure := range d.Figures {
		for row, text := range []string{figure.Label, figure.Text, figure.Detail} {
			rows[row] = append(rows[row], text)
		}
	}
	f.table(rows, func(row, _ int) (string, string) { return []string{"FigureLabel", "Figure", "FigureLabel"}[row], "" }, "Figures")
}

// textRoom is the letters that a cell would like on a line: enough for its longest word, and for half of it all.
func textRoom(text string) int {
	const least, most = 5, 24
	room := max(least, utf8.RuneCountInString(text)/2)
	for word := range strings.FieldsSeq(text) {
		room = max(room, utf8.RuneCountInString(word))
	}
	return min(room, most) + 2
}

// table shares the page between its columns by the room that their texts would like.
func (f *wordFile) table(rows [][]string, styleOf func(row, column int) (style, properties string), tableStyle string) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return
	}
	widths, total := make([]int, len(rows[0])), 0
	for column := range widths {
		for _, row := range rows {
			if column < len(row) {
				widths[column] = max(widths[column], textRoom(row[column]))
			}
		}
		total += widths[column]
	}
	fmt.Fprintf(&f.body, `<w:tbl><w:tblPr><w:tblStyle w:val="%s"/><w:tblW w:w="%d" w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>`, tableStyle, textWidth)
	for _, width := range widths {
		fmt.Fprintf(&f.body, `<w:gridCol w:w="%d"/>`, textWidth*width/total)
	}
	f.body.WriteString(`</w:tblGrid>`)
	for r, row := range rows {
		f.body.WriteString(`<w:tr><w:trPr><w:cantSplit/>`)
		if r == 0 {
			f.body.WriteString(`<w:tblHeader/>`)
		}
		f.body.WriteString(`</w:trPr>`)
		for column, width := range widths {
			style, properties := styleOf(r, column)
			text := ""
			if column < len(row) {
				text = escaped(row[column])
			}
			fmt.Fprintf(&f.body, `<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/></w:tcPr>%s</w:tc>`, textWidth*width/total, paragraphOf(style, properties, text))
		}
		f.body.WriteString(`</w:tr>`)
	}
	f.body.WriteString(`</w:tbl>` + paragraphOf("TableText", "", "")) // two tables in a row would merge
}

func (f *wordFile) picture(p *picture.Picture, description string) {
	var png bytes.Buffer
	if err := p.PNG(&png); err != nil {
		f.err = err
		return
	}
	f.pictures++
	for _, part := range []wordPart{{"png", png.Bytes()}, {"svg", []byte(xmlHeader + p.SVG(false))}} {
		name := fmt.Sprintf("media/chart%d.%s", f.pictures, part.name)
		f.parts = append(f.parts, wordPart{"word/" + name, part.content})
		f.links.WriteString(link(fmt.Sprint(part.name, f.pictures), relationships+"/image", name))
	}
	const width = textWidth * unitsPerTwentieth
	size := fmt.Sprintf(`cx="%d" cy="%d"`, width, int(width*p.Height/p.Width))
	fmt.Fprintf(&f.body, `<w:p><w:r><w:drawing><wp:inline><wp:extent %[1]s/><wp:docPr id="%[2]d" name="Chart %[2]d" descr="%[3]s"/>`+
		`<a:graphic><a:graphicData uri="%[4]sdrawingml/2006/picture"><pic:pic><pic:nvPicPr><pic:cNvPr id="%[2]d" name="Chart %[2]d"/><pic:cNvPicPr/></pic:nvPicPr>`+
		`<pic:blipFill><a:blip r:embed="png%[2]d"><a:extLst><a:ext uri="{96DAC541-7B7A-43D3-8B79-37D633B846F1}">`+
		`<asvg:svgBlip xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="svg%[2]d"/></a:ext></a:extLst></a:blip>`+
		`<a:stretch><a:fillRect/></a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext %[1]s/></a:xfrm>`+
		`<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>`,
		size, f.pictures, escaped(description), schemas)
}

func link(id, kind, target string) string {
	return `<Relationship Id="` + id + `" Type="` + kind + `" Target="` + target + `"/>`
}

func (f *wordFile) write(w io.Writer, title string) error {
	const wordML = "application/vnd.openxmlformats-officedocument.wordprocessingml."
	const main = `xmlns:w="` + schemas + `wordprocessingml/2006/main"`
	part := func(name, xml string) wordPart { return wordPart{name, []byte(xmlHeader + xml)} }
	links := func(list string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + list + `</Relationships>`
	}
	page := fmt.Sprintf(`<w:sectPr><w:pgSz w:w="%d" w:h="%d"/><w:pgMar w:top="%[3]d" w:right="%[3]d" w:bottom="%[3]d" w:left="%[3]d" w:header="0" w:footer="0" w:gutter="0"/></w:sectPr>`,
		pageWidth, pageHeight, margin)
	parts := append([]wordPart{
		part("[Content_Types].xml", `<Types xmlns="`+schemas+`package/2006/content-types">`+
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>`+
			`<Default Extension="png" ContentType="image/png"/><Default Extension="svg" ContentType="image/svg+xml"/>`+
			`<Override PartName="/word/document.xml" ContentType="`+wordML+`document.main+xml"/><Override PartName="/word/styles.xml" ContentType="`+wordML+`styles+xml"/>`+
			`<Override PartName="/word/numbering.xml" ContentType="`+wordML+`numbering+xml"/><Override PartName="/word/settings.xml" ContentType="`+wordML+`settings+xml"/>`+
			`<Override PartName="/docProps/core.xml" ContentType="application/vnd.openxmlformats-package.core-properties+xml"/></Types>`),
		part("_rels/.rels", links(link("document", relationships+"/officeDocument", "word/document.xml")+
			link("core", schemas+"package/2006/relationships/metadata/core-properties", "docProps/core.xml"))),
		part("docProps/core.xml", `<cp:coreProperties xmlns:cp="`+schemas+`package/2006/metadata/core-properties" xmlns:dc="http://purl.org/dc/elements/1.1/">`+
			`<dc:title>`+escaped(title)+`</dc:title></cp:coreProperties>`),
		part("word/_rels/document.xml.rels", links(link("styles", relationships+"/styles", "styles.xml")+
			link("numbering", relationships+"/numbering", "numbering.xml")+link("settings", relationships+"/settings", "settings.xml")+f.links.String())),
		part("word/document.xml", `<w:document `+main+` xmlns:r="`+relationships+`" xmlns:wp="`+schemas+`drawingml/2006/wordprocessingDrawing"`+
			` xmlns:a="`+schemas+`drawingml/2006/main" xmlns:pic="`+schemas+`drawingml/2006/picture"><w:body>`+f.body.String()+page+`</w:body></w:document>`),
		part("word/numbering.xml", `<w:numbering `+main+`><w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="bullet"/>`+
			`<w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/><w:pPr><w:ind w:left="284" w:hanging="284"/></w:pPr></w:lvl></w:abstractNum>`+
			`<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num></w:numbering>`),
		// Without this, Word opens the file as if it were from 2007.
		part("word/settings.xml", `<w:settings `+main+`><w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat></w:settings>`),
		{"word/styles.xml", wordStyles},
	}, f.parts...)

	archive := zip.NewWriter(w)
	for _, p := range parts {
		entry, err := archive.Create(p.name)
		if err == nil {
			_, err = entry.Write(p.content)
		}
		if err != nil {
			return fmt.Errorf("write %s: %w", p.name, err)
		}
	}
	return archive.Close()
}
