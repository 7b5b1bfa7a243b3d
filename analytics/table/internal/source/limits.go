package source

import (
	"fmt"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Limits bounds what a file may cost, and words each refusal.
type Limits struct {
	Bytes     int64
	Columns   int
	CellBytes int
	Nesting   int
}

// TooBig refuses a file by its size, packed or unpacked.
func (l Limits) TooBig() error {
	return fault.New(fault.TooLarge, "The file holds more than %s of data, which is the limit. Use fewer rows or columns, or have the limit raised (--max-upload).", size(l.Bytes))
}

// TooWide refuses a table by its number of columns.
func (l Limits) TooWide() error {
	return fault.New(fault.TooLarge, "The table has more than %s, which is the limit. Remove some, or have the limit raised (--max-columns).", report.Count(l.Columns, "column"))
}

// TooLong refuses a cell. place is such as "line 3".
func (l Limits) TooLong(place string) error {
	return fault.New(fault.TooLarge, "A cell in %s is longer than %s, which is the limit. Shorten it, or have the limit raised (--max-cell).", place, size(int64(l.CellBytes)))
}

// TooDeep refuses JSON by its nesting.
func (l Limits) TooDeep() error {
	return fault.New(fault.TooLarge, "The JSON is nested more than %s deep, which is the limit. Flatten the records, or have the limit raised (--max-nesting).", report.Count(l.Nesting, "level"))
}

// CheckPadding bounds the cells that a file implies without holding them, since a small file of
// short rows under a wide header would otherwise fill the memory.
func (l Limits) CheckPadding(cells int64) error {
	if cells <= l.Bytes/32 {
		return nil
	}
	return fault.New(fault.TooLarge, "The table is mostly empty, and too large once its rows are filled out. Remove stray cells far from the data, or have the limit raised (--max-upload).")
}

// Damaged refuses a file that cannot be parsed. what is such as "Excel workbook". An error that
// is already meant for the user passes through.
func Damaged(what string, err error) error {
	if _, ok := fault.As(err); ok || err == nil {
		return err
	}
	return fault.Invalidf("The %s is damaged or incomplete. Save or download it again, or save it as CSV.", what)
}

func size(bytes int64) string {
	for i, unit := range []string{"GB", "MB", "KB"} {
		if one := int64(1) << (30 - 10*i); bytes >= one {
			return fmt.Sprintf("%.4g %s", float64(bytes)/float64(one), unit)
		}
	}
	return report.Count(int(bytes), "byte")
}
