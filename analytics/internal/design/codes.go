package design

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/table"
)

var placeCodes = strings.Fields("zip zipcode postcode postalcode plz postleitzahl")

// IsCode reports whether a column's whole numbers are labels by its name, as those of store_id,
// "region code" and zip are.
func IsCode(c *table.Column) bool {
	words := splitWords(c.Name)
	if len(words) == 0 {
		return false
	}
	last := words[len(words)-1]
	named := last == "id" || last == "code" && len(words) > 1 || slices.Contains(placeCodes, last) || NamesPerson(c.Name)
	return named && wholeNumbers(c)
}

// isMultilevelCode reports whether a numeric code could be a category and it would matter: its values
// repeat, and there are more than two, so a model would use their order and spacing.
func isMultilevelCode(c *table.Column) bool {
	if !IsCode(c) || identifies(c, false) != "" {
		return false
	}
	ends := span(c.Numbers, math.NaN(), math.NaN())
	return slices.ContainsFunc(c.Numbers, func(x float64) bool { return x > ends[0] && x < ends[1] })
}
