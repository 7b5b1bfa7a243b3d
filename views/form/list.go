package form

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/views"
)

// markedNumber matches what may be one number written with commas: a lone pair such as 1,500, or anything
// with a leading zero after a comma, such as 2,000,000 or 0,05. A run such as 100,200,300 is a list.
var markedNumber = regexp.MustCompile(`(?:^|[\s;])(-?\d{1,3},\d{3})(?:$|[\s;]|,\s)|([\d,]*\d,0\d[\d,]*\d|[\d,]*\d,0\d)`)

// numbers is a list typed into one box.
type numbers struct{}

func (numbers) read(in *reader, path string) any {
	var list []any
	if found := markedNumber.FindStringSubmatch(in.posted.Get(path)); found != nil {
		in.fail(path, "%q could be one number or several. Write a number like 1500 or 0.05, and put a space between numbers.", found[1]+found[2])
		return []any{in.posted.Get(path)}
	}
	parting := func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }
	for _, typed := range strings.FieldsFunc(in.posted.Get(path), parting) {
		list = append(list, in.number(path, typed))
	}
	return some(list)
}

func (numbers) show(at place, value any) templ.Component {
	return line{}.show(at, strings.Join(texts(value), ", "))
}

// lines is a list of strings, one to a line.
type lines struct{}

func (lines) read(in *reader, path string) any {
	var list []any
	for typed := range strings.Lines(in.posted.Get(path)) {
		if typed = strings.TrimSpace(typed); typed != "" {
			list = append(list, typed)
		}
	}
	return some(list)
}

func (lines) show(at place, value any) templ.Component {
	box := at.box(strings.Join(texts(value), "\n"))
	box.Help += " Put one on each line."
	box.Attrs = templ.Attributes{"rows": min(max(len(listOf(value)), 3), 12)}
	return views.TextArea(box)
}

// choices is any number of some fixed words.
type choices choice

func (choices) read(in *reader, path string) any {
	var list []any
	for _, word := range in.posted[path] {
		list = append(list, word)
	}
	return some(list)
}

func (c choices) show(at place, value any) templ.Component {
	return tickList(at.box(""), choice(c).options(at.path), texts(value))
}
