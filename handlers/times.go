package handlers

import (
	"cmp"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Times reads a prediction's number of draws from a query or a form. It is 0 if none is given.
func Times(values url.Values) (int, error) {
	times, err := strconv.Atoi(cmp.Or(values.Get("times"), "0"))
	if err != nil {
		return 0, fault.Fieldf("times", "The number of draws must be a whole number, such as 500.")
	}
	return times, nil
}
