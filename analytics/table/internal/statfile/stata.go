package statfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file reads the files of Stata 8 and later, as its manual describes them under "dta".

// stataLayout is the sizes that differ between versions of the format.
type stataLayout struct {
	version             int
	tagged              bool // from Stata 13 on, each section stands between tags
	name, format, label int  // the bytes of each
	index               int  // the bytes of a variable's number
}

type stataDictionary struct {
	*cursor
	stataLayout
	variables []variable
	labelSets []string // of each variable
}

func (f *File) openStata(in *io.SectionReader) error {
	d := &stataDictionary{cursor: newCursor(in, 0, f.order)}
	columns, sections, err := d.readHeader(f)
	switch {
	case err != nil:
		return err
	case columns > f.limits.Columns:
		return f.limits.TooWide()
	}
	f.recordBytes = d.readVariables(columns)
	if d.err != nil {
		return d.err
	}
	const dataSection, textSection, labelSection = 9, 10, 11
	start := sections[dataSection] + int64(len("<data>"))
	if !d.tagged {
		for d.unsigned(1) != 0 { // characteristics
			d.skip(d.int32())
		}
		d.skip(4)
		start = d.at
	}
	if d.err != nil || f.rows < 0 || start < 0 || float64(f.rows)*float64(f.recordBytes) > float64(in.Size()-start) {
		return errMalformed
	}
	length := f.rows * int64(f.recordBytes)
	f.records = func() io.Reader { return io.NewSectionReader(in, start, length) }
	labelsAt := start + length
	if d.tagged {
		labelsAt = sections[labelSection]
		if f.longTexts, err = d.readLongTexts(newCursor(in, sections[textSection], f.order), d.variableBytes(f)); err != nil {
			return err
		}
	}
	if err := d.readLabels(newCursor(in, labelsAt, f.order)); err != nil {
		return err
	}
	if f.variables = d.variables; d.version >= 118 {
		return f.setEncoding(source.UTF8)
	}
	return f.setEncoding("")
}

// readHeader gives the number of variables and, for a tagged file, where each section begins.
func (d *stataDictionary) readHeader(f *File) (columns int, sections [14]int64, err error) {
	var bigEndian bool
	if d.tagged = d.takes("<stata_dta><header><release>"); d.tagged {
		d.version, _ = strconv.Atoi(string(d.take(3)))
		d.expect("</release><byteorder>")
		bigEndian = string(d.take(3)) == "MSF"
		d.expect("</byteorder><K>")
	} else {
		d.version, bigEndian = d.unsigned(1), d.unsigned(1) == 1
		d.skip(2)
	}
	if bigEndian {
		f.order, d.order = binary.BigEndian, binary.BigEndian
	}
	d.name, d.format = 33, 49
	d.label, d.index = 81, 2
	rowsBytes, titleBytes := 4, 1
	switch {
	case d.err != nil:
		return 0, sections, d.err
	case d.version < 113 || d.version > 121 || d.tagged != (d.version >= 117):
		return 0, sections, fault.Invalidf("This Stata file has format %d, and formats 113 to 121 can be read. Save it again in Stata 8 to 19, or export it as CSV.", d.version)
	case d.version == 113:
		d.format = 12
	case d.version >= 118:
		d.name, d.format = 129, 57
		d.label = 321
		rowsBytes, titleBytes = 8, 2
	}
	if d.version == 119 || d.version == 121 {
		d.index = 4
	}
	columns = d.unsigned(d.index)
	d.tag("</K><N>")
	if f.rows = int64(d.unsigned(rowsBytes)); !d.tagged {
		d.skip(81 + 18) // the title and the time
		return columns, sections, d.err
	}
	d.expect("</N><label>")
	d.skip(d.unsigned(titleBytes))
	d.expect("</label><timestamp>")
	d.skip(d.unsigned(1))
	d.expect("</timestamp></header><map>")
	for i := range sections {
		sections[i] = int64(d.unsigned(8))
	}
	d.expect("</map>")
	return columns, sections, d.err
}

func (d *stataDictionary) tag(text string) {
	if d.tagged {
		d.expect(text)
	}
}

// readVariables gives the size of a record.
func (d *stataDictionary) readVariables(columns int) (recordBytes int) {
	d.variables = make([]variable, columns)
	each := func(section string, read func(v *variable)) {
		d.tag("<" + section + ">")
		for i := range d.variables {
			read(&d.variables[i])
		}
		d.tag("</" + section + ">")
	}
	each("variable_types", func(v *variable) {
		v.storage, v.width = d.readType()
		v.offset = recordBytes
		recordBytes += v.width
	})
	each("varnames", func(v *variable) { v.name = d.take(d.name) })
	d.tag("<sortlist>")
	d.skip((columns + 1) * d.index)
	d.tag("</sortlist>")
	each("formats", func(v *variable) {
		if format := string(unpadded(d.take(d.format))); !v.isText() {
			v.write = stataWriter(format)
		}
	})
	each("value_label_names", func(*variable) { d.labelSets = append(d.labelSets, string(unpadded(d.take(d.name)))) })
	each("variable_labels", func(v *variable) { v.label = d.take(d.label) })
	return recordBytes
}

func (d *stataDictionary) readType() (_ storage, width int) {
	// The types of number, in the order of their codes in a tagged file. An older file counts down from 255.
	numbers := []struct {
		storage storage
		width   int
	}{{double, 8}, {single, 4}, {integer, 4}, {integer, 2}, {integer, 1}}
	const firstNumber, longTextCode, aliasCode, longestText = 65526, 32768, 65525, 2045
	var code, number int
	if d.tagged {
		code = d.unsigned(2)
		number = code - firstNumber
	} else {
		code = d.unsigned(1)
		number = 255 - code
	}
	switch {
	case number >= 0 && number < len(numbers):
		return numbers[number].storage, numbers[number].width
	case code == longTextCode:
		return longText, 8
	case code == aliasCode: // its values are in another file
		return fixedText, 0
	}
	d.require(code <= longestText)
	return fixedText, code
}

// stataWriter knows the formats of dates, which count from 1960. A year is as good as a number.
func stataWriter(format string) func([]byte, float64) []byte {
	format = strings.TrimLeft(format, "%-")
	switch {
	case strings.HasPrefix(format, "td"), strings.HasPrefix(format, "d"):
		return since(1960, time.January, 1, secondsPerDay)
	case strings.HasPrefix(format, "tc"), strings.HasPrefix(format, "tC"): // the second counts leap seconds, under half a minute in all
		if shown := format[2:]; shown != "" && !strings.ContainsAny(shown, "YyNnDdJj") && !strings.Contains(shown, "on") {
			return func(out []byte, millis float64) []byte {
				if math.Abs(millis) > 1000*366*secondsPerDay {
					return since(1960, time.January, 1, 1e-3)(out, millis)
				}
				return cell.AppendClock(out, millis/1000)
			}
		}
		return since(1960, time.January, 1, 1e-3)
	case strings.HasPrefix(format, "tw"):
		return periods(52, 0, 7)
	case strings.HasPrefix(format, "tm"):
		return periods(12, 1, 0)
	case strings.HasPrefix(format, "tq"):
		return periods(4, 3, 0)
	case strings.HasPrefix(format, "th"):
		return periods(2, 6, 0)
	}
	return nil
}

// periods writes the first day of a period, of which each year has so many, of so many months or days.
func periods(perYear float64, months, days int) func([]byte, float64) []byte {
	return func(out []byte, x float64) []byte {
		years := math.Floor(x / perYear)
		if math.Abs(years) > 10_000 {
			return cell.AppendBinary(out, x)
		}
		within := int(x - years*perYear)
		return cell.AppendMoment(out, time.Date(1960+int(years), time.Month(1+within*months), 1+within*days, 0, 0, 0, 0, time.UTC))
	}
}

// variableBytes is how much of a reference to a long text is its variable. The widest format gives it
// three bytes, but ReadStat writes two there as well. The first reference tells, since it is to its own row.
func (d *stataDictionary) variableBytes(f *File) int {
	column := slices.IndexFunc(d.variables, func(v variable) bool { return v.storage == longText })
	switch {
	case d.version < 118:
		return 4
	case d.index == 2 || column < 0 || f.rows == 0:
		return 2
	}
	records, record := bufio.NewReader(f.records()), make([]byte, f.recordBytes)
	for row := uint64(1); ; row++ {
		if _, err := io.ReadFull(records, record); err != nil {
			return 3
		}
		for _, v := range d.variables[column:] {
			if reference := record[v.offset:][:v.width]; v.storage == longText && unsigned(reference, d.order) != 0 {
				if unsigned(reference[2:], d.order) == row {
					return 2
				}
				return 3
			}
		}
	}
}

// readLongTexts keys each text by the bytes with which a record refers to it: its variable, then its row.
func (d *stataDictionary) readLongTexts(c *cursor, variableBytes int) (map[[8]byte][]byte, error) {
	const binaryText = 129
	rowBytes := 4
	if d.version >= 118 {
		rowBytes = 8
	}
	texts := make(map[[8]byte][]byte)
	for c.expect("<strls>"); c.takes("GSO"); {
		variable, row := c.take(4), c.take(rowBytes)
		kind := c.unsigned(1)
		text := c.take(c.unsigned(4))
		if c.err != nil {
			break
		}
		if kind == binaryText && (!utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0) {
			text = hex.AppendEncode(nil, text)
		}
		texts[[8]byte(slices.Concat(d.lowest(variable, variableBytes), d.lowest(row, 8-variableBytes)))] = text
	}
	c.expect("</strls>")
	return texts, c.err
}

// lowest gives the n least significant bytes of a number.
func (d *stataDictionary) lowest(number []byte, n int) []byte {
	if d.order == binary.BigEndian {
		return number[len(number)-n:]
	}
	return number[:n]
}

func (d *stataDictionary) readLabels(c *cursor) error {
	if d.tagged {
		c.expect("<value_labels>")
	}
	sets := make(map[string][]valueLabel)
	for c.more() && (!d.tagged || c.takes("<lbl>")) {
		length := c.int32()
		name := string(unpadded(c.take(d.name)))
		c.skip(3)
		labels, err := readLabelTable(cursorOver(c.take(length), d.order))
		if err != nil {
			return err
		}
		if sets[name] = labels; d.tagged {
			c.expect("</lbl>")
		}
	}
	if d.tagged {
		c.expect("</value_labels>")
	}
	total := 0
	for i, name := range d.labelSets {
		if name != "" && !d.variables[i].isText() {
			d.variables[i].labels = sets[name]
			total += len(sets[name])
		}
	}
	c.require(total <= mostValueLabels)
	return c.err
}

// readLabelTable reads counts, then the labels' offsets, their values and their text.
func readLabelTable(c *cursor) (labels []valueLabel, err error) {
	const firstMissing, longestLabel = 2_147_483_621, 500
	n, textBytes := c.int32(), c.int32()
	offsets, values := cursorOver(c.take(4*n), c.order), cursorOver(c.take(4*n), c.order)
	text := c.take(textBytes)
	for offsets.more() && c.err == nil {
		offset, value := offsets.int32(), values.int32()
		if c.require(offset >= 0 && offset <= len(text)); c.err == nil && value < firstMissing {
			labels = append(labels, valueLabel{number: float64(value), label: text[offset:min(len(text), offset+longestLabel)]})
		}
	}
	return labels, c.err
}
