package handlers

import (
	"cmp"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// ReadOptions takes from a form or a query how a file is to be read. A header row of 0 means none, as -1 does.
func ReadOptions(values url.Values) (table.ReadOptions, error) {
	isSet := func(name string) bool {
		on, _ := strconv.ParseBool(values.Get(name)) // any other value counts as false
		return on
	}
	options := table.ReadOptions{
		Separator: values.Get("separator"), Encoding: values.Get("encoding"), Sheet: values.Get("sheet"),
		Decimal: values.Get("decimal"), DateOrder: values.Get("date_order"),
		KeepFooter: isSet("keep_footer"), SkipRagged: isSet("skip_ragged"),
	}
	var err error
	if options.LatestYear, err = strconv.Atoi(cmp.Or(values.Get("latest_year"), "0")); err != nil {
		return options, fault.Fieldf("latest_year", "Give the last possible year with four digits, such as 2030.")
	}
	if typed := values.Get("header_row"); typed != "" {
		row, err := strconv.Atoi(typed)
		if err != nil || row < -1 {
			return options, fault.Fieldf("header_row", "Give the row as a whole number, or 0 if the file has no column names.")
		}
		options.HeaderRow = cmp.Or(row, -1)
	}
	return options, nil
}
