package handlers

import (
	"cmp"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
)

// WithReasons adds "reasons" and "contributions", from a query or a form, to the options of a prediction.
func WithReasons(options analysis.PredictOptions, values url.Values) (_ analysis.PredictOptions, err error) {
	if options.Reasons, err = strconv.Atoi(cmp.Or(values.Get("reasons"), "0")); err != nil {
		return options, fault.Fieldf("reasons", "The number of reasons must be a whole number, such as 3.")
	}
	if options.Contributions, err = strconv.ParseBool(cmp.Or(values.Get("contributions"), "false")); err != nil {
		return options, fault.Fieldf("contributions", "contributions must be true or false.")
	}
	return options, nil
}
