package pages

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/views/screens"
)

// edit is a posted form whose fields each come with the value that they were shown with. Saving
// only what the user changed keeps what a colleague saved in the meantime.
type edit struct {
	form url.Values
	// clash is about the first field that both of them changed.
	clash error
}

// changed gives a field's new text, or nil if the user left it alone. stored is what it holds now.
func (e *edit) changed(name, stored string) *string {
	typed, was := lines(e.form.Get(name)), lines(e.form.Get(screens.WasPrefix+name))
	switch known := e.form.Has(screens.WasPrefix + name); {
	case !e.form.Has(name), known && typed == was:
		return nil
	case known && stored != was && stored != typed && e.clash == nil:
		e.clash = fault.Fieldf(name, "Someone changed this while you were editing, and it now says “%s”. Save again to replace that with yours.", stored)
		e.form.Set(screens.WasPrefix+name, stored)
	}
	return &typed
}

// lines undoes a browser's line endings.
func lines(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }

// project gives the project that was chosen, or nil if the choice was left alone.
func (e *edit) project() *int64 {
	const name = "project"
	if !e.form.Has(name) || e.form.Has(screens.WasPrefix+name) && id(e.form, name) == id(e.form, screens.WasPrefix+name) {
		return nil
	}
	return new(id(e.form, name))
}

// tags gives the tags that were typed in, and those that were taken out.
func (e *edit) tags(stored []string) (added, removed []string) {
	if !e.form.Has("tags") {
		return nil, nil
	}
	typed, was := tagList(e.form.Get("tags")), stored
	if e.form.Has(screens.WasPrefix + "tags") {
		was = tagList(e.form.Get(screens.WasPrefix + "tags"))
	}
	return except(typed, was), except(was, typed)
}

func tagList(text string) []string {
	var tags []string
	for tag := range strings.SplitSeq(strings.ToLower(text), ",") {
		tags = append(tags, strings.Join(strings.Fields(tag), " "))
	}
	return tags
}

// ids reads the numbers of a list of tick boxes. One that is not a number is 0.
func ids(form url.Values, name string) []int64 {
	numbers := make([]int64, len(form[name]))
	for i, text := range form[name] {
		numbers[i], _ = strconv.ParseInt(text, 10, 64)
	}
	return numbers
}

// except gives the items that are not among others, nor empty.
func except[T comparable](items, others []T) []T {
	var empty T
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return item == empty || slices.Contains(others, item) })
}
