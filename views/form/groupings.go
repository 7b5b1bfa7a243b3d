package form

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// groupings lists the grouping columns in the formula's last part, then one blank for another.
func (d *Draft) groupings() []string {
	return append(parseTerms(d.parts()[groupPart]).added, "")
}

func groupingRole(i int) string {
	if i == 0 {
		return groupRole
	}
	return groupRole + "." + strconv.Itoa(i+1)
}

func groupingLabel(i int) string {
	if i == 0 {
		return "Column that names the groups"
	}
	return "Another grouping (optional)"
}

// readGroupings applies the choices of grouping column that were changed.
func (d *Draft) readGroupings(posted url.Values) {
	groupings, changed := d.groupings(), false
	for i := range groupings {
		if name := groupingRole(i); posted.Get(name) != posted.Get(name+shownSuffix) {
			d.release(posted.Get(name))
			groupings[i], changed = posted.Get(name), true
		}
	}
	if changed {
		d.setPart("formula", groupPart, strings.Join(parseTerms(strings.Join(groupings, " + ")).added, " + "))
	}
}

// keepPoolingApart makes "unrelated" and the columns that describe groups exclude each other, since
// together they would pool towards a line through the origin. The one just ticked wins.
func keepPoolingApart(t *terms, ticked string) {
	t.added = slices.DeleteFunc(t.added, func(term string) bool { return (term == noPooling) != (ticked == noPooling) })
}
