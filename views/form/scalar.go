package form

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/views"
)

// line is a string.
type line struct{}

func (line) read(in *reader, path string) any {
	if typed := in.posted.Get(path); strings.TrimSpace(typed) != "" {
		return typed
	}
	return nil
}

func (line) show(at place, value any) templ.Component {
	box := at.box(text(value))
	box.Attrs = templ.Attributes{"autocomplete": "off"}
	if at.fallback != "" {
		box.Attrs["placeholder"] = at.fallback
	}
	return views.Input(box)
}

// number is typed into a plain box: a browser's number box would throw a mistake away unseen.
type number struct{ line }

func (number) read(in *reader, path string) any { return in.number(path, in.posted.Get(path)) }

// number gives a JSON number, or else notes the problem and gives what was typed.
func (in *reader) number(path, typed string) any {
	if typed = strings.TrimSpace(typed); typed == "" {
		return nil
	}
	// A large seed would not survive a float.
	if whole, err := strconv.ParseUint(typed, 10, 64); err == nil {
		return json.Number(strconv.FormatUint(whole, 10))
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(typed, "−", "-"), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		in.fail(path, "%q is not a number. Write it like 1500 or 0.25.", typed)
		return typed
	}
	return json.Number(marshal(x))
}

// yesNo is true, false or left to the default.
type yesNo struct{}

func (yesNo) read(in *reader, path string) any {
	if yes, err := strconv.ParseBool(in.posted.Get(path)); err == nil {
		return yes
	}
	return nil
}

func (yesNo) show(at place, value any) templ.Component {
	return choice{words: []string{"true", "false"}}.show(at, value)
}

// choice is one of some fixed words.
type choice struct {
	words []string
	// labels is the field's labels tag: "code=Words|code=Words".
	labels string
}

func (c choice) label(path, word string) string {
	for pair := range strings.SplitSeq(c.labels, "|") {
		if label, found := strings.CutPrefix(pair, word+"="); found {
			return label
		}
	}
	return wordFor(path, word)
}

func (choice) read(in *reader, path string) any { return line{}.read(in, path) }

func (c choice) show(at place, value any) templ.Component {
	none := "Default"
	if at.fallback != "" {
		none += ": " + c.label(at.path, at.fallback)
	}
	return picker(at.box(text(value)), none, c.options(at.path))
}

func (c choice) options(path string) []views.Option {
	options := make([]views.Option, len(c.words))
	for i, word := range c.words {
		options[i] = views.Option{Value: word, Label: c.label(path, word)}
	}
	return options
}

// picker is a list that starts with an empty choice, and that never loses its present value.
func picker(box views.Field, none string, options []views.Option) templ.Component {
	return views.Select(box, including(slices.Insert(options, 0, views.Option{Label: none}), box.Value))
}

func including(options []views.Option, values ...string) []views.Option {
	for _, value := range values {
		if !slices.ContainsFunc(options, func(o views.Option) bool { return o.Value == value }) {
			options = append(options, views.Option{Value: value, Label: value})
		}
	}
	return options
}

// rawJSON is any value, typed as JSON.
type rawJSON struct{}

// mistyped is text that was meant as JSON.
type mistyped string

func (rawJSON) read(in *reader, path string) any {
	typed := strings.TrimSpace(in.posted.Get(path))
	if typed == "" {
		return nil
	}
	value, err := parse([]byte(typed))
	if err != nil {
		in.fail(path, "This is not JSON. Check its quotes, commas and brackets.")
		return mistyped(typed)
	}
	return value
}

func (rawJSON) show(at place, value any) templ.Component {
	typed, wrong := value.(mistyped)
	if !wrong && value != nil && value != (blank{}) {
		typed = mistyped(marshal(finished(value)))
	}
	at.help += " Write it as JSON."
	return line{}.show(at, string(typed))
}
