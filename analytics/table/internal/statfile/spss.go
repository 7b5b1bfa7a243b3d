package statfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file reads the dictionary of an SPSS system file. The format is as the GNU PSPP developers'
// guide describes it, under "System File Format".

// slotBytes is the size of a number, and of each piece of a string.
const slotBytes = 8

type spssDictionary struct {
	*cursor
	variables []variable
	bySlot    map[int]int // the variable that begins at each slot, counted from 1
	slots     int
	labels    int
	// extensions holds the records of type 7, by their subtype.
	extensions map[int][]byte
}

func (f *File) openSPSS(in *io.SectionReader) error {
	const layoutAt = 64
	d := &spssDictionary{cursor: newCursor(in, layoutAt, f.order), bySlot: map[int]int{}, extensions: map[int][]byte{}}
	if layout := d.int32(); layout != 2 && layout != 3 {
		f.order, d.order = binary.BigEndian, binary.BigEndian
	}
	d.skip(4)
	packing, weightSlot := d.int32(), d.int32()
	f.rows = int64(max(d.int32(), -1))
	bias := d.double()
	d.skip(84) // the date, the time and the title
	if err := d.readRecords(f.limits); err != nil {
		return err
	}
	if err := f.setEncoding(d.encoding()); err != nil {
		return err
	}
	d.joinLongStrings()
	d.lengthenNames()
	d.labelLongStrings()
	if i, ok := d.bySlot[weightSlot]; ok {
		name := f.decode(d.variables[i].name)
		f.Notes = append(f.Notes, report.Notef("file_weights", name, "SPSS weights this file's cases by %s. An analysis here does so only if that column is chosen as its case weights.", cell.Quote(name)).Warn())
	}
	f.variables = slices.DeleteFunc(d.variables, func(v variable) bool { return v.name == nil })
	f.recordBytes = slotBytes * d.slots
	return f.openSPSSRecords(d.cursor, packing, bias)
}

func (d *spssDictionary) readRecords(limits source.Limits) error {
	const variableRecord, labelsRecord, documentRecord, extensionRecord, lastRecord = 2, 3, 6, 7, 999
	const mostSegments = 131 // of a string of 32,767 bytes
	for d.err == nil {
		switch d.int32() {
		case variableRecord:
			if d.readVariable(); len(d.variables)/mostSegments > limits.Columns {
				return limits.TooWide()
			}
		case labelsRecord:
			d.readLabels()
		case documentRecord:
			d.skip(80 * d.int32())
		case extensionRecord:
			subtype, size := d.int32(), d.int32()
			d.extensions[subtype] = d.take(size * d.int32())
		case lastRecord:
			d.skip(4)
			return d.err
		default:
			d.require(false)
		}
	}
	return d.err
}

func (d *spssDictionary) readVariable() {
	width, hasLabel := d.int32(), d.int32()
	missing, format := d.int32(), d.int32()
	d.skip(4) // the format for writing
	v := variable{name: unpadded(d.take(8)), offset: slotBytes * d.slots, width: slotBytes}
	if hasLabel != 0 {
		length := d.int32()
		v.label = d.take(length)
		d.skip(-length & 3)
	}
	if width > 0 {
		v.storage, v.width = fixedText, width
	} else {
		v.write = spssWriter(format >> 16 & 0xFF)
	}
	// A negative count says that the first two values are a range.
	if d.require(missing >= -3 && missing <= 3 && missing != -1); missing < 0 {
		v.missingRanges, missing = [][2]float64{{d.double(), d.double()}}, -missing-2
	}
	for ; missing > 0 && d.err == nil; missing-- {
		if v.isText() {
			v.missingTexts = append(v.missingTexts, unpadded(d.take(slotBytes)))
		} else {
			x := d.double()
			v.missingRanges = append(v.missingRanges, [2]float64{x, x})
		}
	}
	if d.slots++; width >= 0 { // -1 only continues a string
		d.bySlot[d.slots] = len(d.variables)
		d.variables = append(d.variables, v)
	}
}

// spssWriter knows the formats of dates, which count seconds from the Gregorian reform, and of times.
func spssWriter(format int) func([]byte, float64) []byte {
	switch format {
	case 20, 22, 23, 24, 28, 29, 30, 38, 39, 41: // DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE, YMDHMS
		return since(1582, time.October, 14, 1)
	case 21, 25: // TIME, DTIME
		return cell.AppendClock
	case 40: // MTIME
		return cell.AppendStopwatch
	}
	return nil
}

func (d *spssDictionary) readLabels() {
	const usersRecord = 4
	var labels []valueLabel
	for n := d.int32(); n > 0 && d.err == nil; n-- {
		value, length := d.take(slotBytes), d.unsigned(1)
		labels = append(labels, valueLabel{number: math.Float64frombits(unsigned(value, d.order)), text: value, label: d.take(length)})
		d.skip(-(length + 1) & 7)
	}
	d.require(d.int32() == usersRecord)
	for n := d.int32(); n > 0 && d.err == nil; n-- {
		if i, ok := d.bySlot[d.int32()]; ok {
			d.variables[i].labels = labels
			d.labels += len(labels)
			d.require(d.labels <= mostValueLabels)
		}
	}
}

// The subtypes of extension that are read.
const (
	spssMachine       = 3
	spssLongNames     = 13
	spssLongStrings   = 14
	spssEncoding      = 20
	spssStringLabels  = 21
	spssStringMissing = 22
)

func (d *spssDictionary) encoding() string {
	if name := d.extensions[spssEncoding]; name != nil {
		return string(name)
	}
	machine := cursorOver(d.extensions[spssMachine], d.order)
	machine.skip(7 * 4)
	return source.CodePageName(machine.int32())
}

// byName indexes the variables by their names as they are now, in upper case.
func (d *spssDictionary) byName() map[string]int {
	index := make(map[string]int, len(d.variables))
	for i, v := range slices.Backward(d.variables) {
		index[string(bytes.ToUpper(v.name))] = i
	}
	return index
}

// pairs visits an extension of the form SHORT=value, with tabs between.
func (d *spssDictionary) pairs(subtype int, visit func(variable int, value []byte)) {
	index := make(map[string]int, len(d.variables))
	for i, v := range slices.Backward(d.variables) {
		if v.name != nil {
			index[string(v.name)] = i
		}
	}
	for pair := range bytes.SplitSeq(d.extensions[subtype], []byte("\t")) {
		name, value, _ := bytes.Cut(pair, []byte("="))
		if i, ok := index[string(name)]; ok && len(unpadded(value)) > 0 {
			visit(i, unpadded(value))
		}
	}
}

// joinLongStrings makes one variable of a string of over 255 bytes, which is stored as several. The others lose their names.
func (d *spssDictionary) joinLongStrings() {
	d.pairs(spssLongStrings, func(first int, value []byte) {
		width, _ := strconv.ParseInt(string(value), 10, 16)
		last := first + int(width+251)/252 - 1
		if d.require(last >= first && last < len(d.variables)); d.err != nil {
			return
		}
		v := &d.variables[first]
		v.storage, v.width = splitText, d.variables[last].offset+d.variables[last].width-v.offset
		for i := first + 1; i <= last; i++ {
			d.variables[i].name = nil
		}
	})
}

func (d *spssDictionary) lengthenNames() {
	d.pairs(spssLongNames, func(i int, name []byte) { d.variables[i].name = name })
}

// labelLongStrings reads the labels and the missing values of strings of over eight bytes.
func (d *spssDictionary) labelLongStrings() {
	index := d.byName()
	named := func(c *cursor) *variable {
		if i, ok := index[string(bytes.ToUpper(c.take(c.int32())))]; ok {
			return &d.variables[i]
		}
		return &variable{}
	}
	for c := cursorOver(d.extensions[spssStringLabels], d.order); c.more(); {
		v := named(c)
		c.skip(4) // its width
		v.labels = nil
		for n := c.int32(); n > 0 && c.more(); n-- {
			v.labels = append(v.labels, valueLabel{text: c.take(c.int32()), label: c.take(c.int32())})
		}
	}
	for c := cursorOver(d.extensions[spssStringMissing], d.order); c.more(); {
		v := named(c)
		v.missingTexts = nil
		for n, length := c.unsigned(1), c.int32(); n > 0 && c.more(); n-- {
			v.missingTexts = append(v.missingTexts, unpadded(c.take(length)))
		}
	}
}
