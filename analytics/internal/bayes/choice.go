package bayes

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Choice refuses a field of a spec that is set, and not to one of its known values.
func Choice(field, value string, known ...string) error {
	if value == "" || slices.Contains(known, value) {
		return nil
	}
	return fault.Fieldf(field, "There is no %s named %q.%s Choose from %s.", field, value, fault.Suggest(value, known), strings.Join(known, ", "))
}
