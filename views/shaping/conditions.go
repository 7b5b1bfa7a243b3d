package shaping

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// typed is the choice of writing an expression in place of building it.
const typed = "typed"

// test is one way to judge a column, with its wording for each type that has it.
type test struct {
	pattern                string // %[1]s is the column, and %[2]s any value
	number, date, labelled string
}

var tests = []test{
	{"%[1]s == %[2]s", "equals", "is", "is"},
	{"%[1]s != %[2]s", "does not equal", "is not", "is not"},
	{"%[1]s >= %[2]s", "is at least", "is on or after", ""},
	{"%[1]s > %[2]s", "is more than", "is after", ""},
	{"%[1]s <= %[2]s", "is at most", "is on or before", ""},
	{"%[1]s < %[2]s", "is less than", "is before", ""},
	{"grepl(%[2]s, %[1]s, ignore.case = TRUE, fixed = TRUE)", "", "", "contains"},
	{"is.na(%[1]s)", "is missing", "is missing", "is missing"},
	{"!is.na(%[1]s)", "is not missing", "is not missing", "is not missing"},
}

func testOptions(c *table.Column) (options []views.Option) {
	for _, t := range tests {
		label := t.number
		if c != nil && c.Labelled() {
			label = t.labelled
		} else if c != nil && c.Type == table.Date {
			label = t.date
		}
		if label != "" {
			options = append(options, views.Option{Value: t.pattern, Label: label})
		}
	}
	return options
}

func takesValue(pattern string) bool { return strings.Contains(pattern, "%[2]s") }

// testAt gives a row's test, or the first one if its column has changed to a type that lacks it.
func (e *editor) testAt(row int) string {
	options := testOptions(e.column(e.at("subject", row)))
	for _, option := range options {
		if option.Value == e.at("test", row) {
			return option.Value
		}
	}
	return options[0].Value
}

const (
	namePattern  = "`(?:[^`\\\\]|\\\\.)*`|[\\pL._][\\pL\\pM\\pN._]*"
	valuePattern = `"(?:[^"\\]|\\.)*"|` + plainNumber
	plainNumber  = `-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`
)

var isNumber = regexp.MustCompile(`^` + plainNumber + `$`).MatchString

// constant writes what was typed in a box as a number if it is one, and otherwise as a label.
func constant(text string) string {
	if isNumber(text) {
		return text
	}
	return analytics.QuoteLabel(text)
}

func unquoteName(name string) string { return unquote(name, "`") }

func unquote(text, mark string) string {
	if len(text) < 2 || !strings.HasPrefix(text, mark) {
		return text
	}
	return strings.NewReplacer(`\\`, `\`, `\`+mark, mark).Replace(text[1 : len(text)-1])
}

// condition writes the rows of tests as one expression. It is empty while any lacks its value.
func (e *editor) condition() string {
	var parts []string
	for row := range e.rows("subject", "test", "value") {
		name, pattern, value := e.at("subject", row), e.testAt(row), strings.TrimSpace(e.at("value", row))
		switch c := e.column(name); {
		case !takesValue(pattern):
			parts = append(parts, fmt.Sprintf(pattern, analytics.QuoteName(name)))
		case value == "":
			return ""
		case c != nil && c.Type != table.Number:
			parts = append(parts, fmt.Sprintf(pattern, analytics.QuoteName(name), analytics.QuoteLabel(value)))
		default:
			parts = append(parts, fmt.Sprintf(pattern, analytics.QuoteName(name), constant(value)))
		}
	}
	if e.get("mode") == "any" {
		return strings.Join(parts, " | ")
	}
	return strings.Join(parts, " & ")
}

// fillCondition sets the rows of tests from an expression, if it is of the form that they write.
func fillCondition(expression string, v url.Values) bool {
	for mode, joint := range map[string]string{"all": " & ", "any": " | "} {
		parts, rows := strings.Split(expression, joint), url.Values{}
		for _, part := range parts {
			fillTest(part, rows)
		}
		if len(rows["subject"]) == len(parts) && (mode == "all" || len(parts) > 1) {
			v["subject"], v["test"], v["value"] = rows["subject"], rows["test"], rows["value"]
			v.Set("mode", mode)
			return true
		}
	}
	return false
}

func fillTest(text string, rows url.Values) {
	groups := strings.NewReplacer(regexp.QuoteMeta("%[1]s"), "(?P<name>"+namePattern+")", regexp.QuoteMeta("%[2]s"), "(?P<value>"+valuePattern+")")
	for _, t := range tests {
		pattern := regexp.MustCompile("^" + groups.Replace(regexp.QuoteMeta(t.pattern)) + "$")
		if found := pattern.FindStringSubmatchIndex(text); found != nil {
			rows.Add("subject", unquoteName(string(pattern.ExpandString(nil, "$name", text, found))))
			rows.Add("test", t.pattern)
			rows.Add("value", unquote(string(pattern.ExpandString(nil, "$value", text, found)), `"`))
			return
		}
	}
}

func fillFilter(s shape.Step, v url.Values) {
	if v.Set("expression", s.Where); !fillCondition(s.Where, v) {
		v.Set("mode", typed)
	}
}

// expression gives what was typed, or else what build makes. That is also kept for the box, so that someone
// who turns to typing starts from it.
func (e *editor) expression(choice string, build func() string) string {
	if e.get(choice) != typed {
		e.values.Set("expression", build())
	}
	return e.get("expression")
}

func readFilter(e *editor, s *shape.Step) string {
	s.Where = e.expression("mode", e.condition)
	return unless(s.Where != "", "Complete the condition.")
}

var (
	deriveWays = []views.Option{
		{Value: "arithmetic", Label: "Arithmetic on columns"}, {Value: "condition", Label: "One value or another, by a condition"},
		{Value: "bands", Label: "Bands of a number"}, {Value: "function", Label: "A function of one column"},
		{Value: "between", Label: "The time between two dates"}, {Value: typed, Label: "An expression that I type"},
	}
	operators = []views.Option{{Value: "/", Label: "divided by"}, {Value: "*", Label: "times"}, {Value: "+", Label: "plus"}, {Value: "-", Label: "minus"}}
	timeUnits = []views.Option{{Value: "days", Label: "Days"}, {Value: "hours", Label: "Hours"}, {Value: "weeks", Label: "Weeks"}, {Value: "years", Label: "Years"}}
)

// functionOptions lists the functions that suit a column, as patterns with %s in its place.
func functionOptions(c *table.Column) []views.Option {
	pairs := []string{"log(%s)", "Logarithm", "log1p(%s)", "Logarithm of one more", "sqrt(%s)", "Square root", "abs(%s)", "Size, without its sign",
		"round(%s)", "Rounded to a whole number", "round(%s, 2)", "Rounded to two decimals", "coalesce(%s, 0)", "Zero where it is missing"}
	if c != nil && c.Type == table.Date {
		pairs = []string{"year(%s)", "Year", "quarter(%s)", "Quarter", "month(%s)", "Month", "weekday(%s)", "Day of the week", "day(%s)", "Day of the month",
			"hour(%s)", "Hour", `floor_date(%s, "week")`, "Start of its week", `floor_date(%s, "month")`, "Start of its month"}
	} else if c != nil && c.Labelled() {
		pairs = []string{"tolower(%s)", "Lower case", "toupper(%s)", "Upper case", "nchar(%s)", "Number of characters", "substr(%s, 1, 1)", "First character", "as.numeric(%s)", "Read as a number"}
	}
	return optionsOf(append(pairs, "is.na(%s)", "Whether it is missing")...)
}

// optionsOf makes options from values and labels in turn.
func optionsOf(pairs ...string) (options []views.Option) {
	for i := 0; i < len(pairs); i += 2 {
		options = append(options, views.Option{Value: pairs[i], Label: pairs[i+1]})
	}
	return options
}

// chosen gives a list's value, or its first if what was posted is not among its options.
func (e *editor) chosen(name string, options []views.Option) string {
	for _, option := range options {
		if option.Value == e.values.Get(name) {
			return option.Value
		}
	}
	return options[0].Value
}

func fillDerive(s shape.Step, v url.Values) {
	v.Set("name", s.Column)
	v.Set("way", typed)
	v.Set("expression", s.As)
}

func readDerive(e *editor, s *shape.Step) string {
	s.As = e.expression("way", e.derivation)
	s.Column = cmp.Or(e.get("name"), e.freeName("new column"))
	return unless(s.As != "", "Say how the column is computed.")
}

// freeName gives a name that no column has.
func (e *editor) freeName(name string) string {
	free := name
	for n := 2; e.column(free) != nil; n++ {
		free = fmt.Sprintf("%s %d", name, n)
	}
	return free
}

// derivation writes the expression that the controls describe. It is empty while they are incomplete.
func (e *editor) derivation() string {
	first, second := e.values.Get("first"), e.values.Get("second")
	a, b := analytics.QuoteName(first), analytics.QuoteName(second)
	switch way := e.chosen("way", deriveWays); {
	case way == "condition" && e.condition() != "":
		return fmt.Sprintf("ifelse(%s, %s, %s)", e.condition(), constant(cmp.Or(e.get("yes"), "yes")), constant(cmp.Or(e.get("no"), "no")))
	case first == "":
	case way == "arithmetic" && second != "":
		return a + " " + e.chosen("operator", operators) + " " + b
	case way == "arithmetic" && e.get("number") != "":
		return a + " " + e.chosen("operator", operators) + " " + constant(e.get("number"))
	case way == "function":
		return fmt.Sprintf(e.chosen("function", functionOptions(e.column(first))), a)
	case way == "between" && second != "":
		return fmt.Sprintf("difftime(%s, %s, units = %q)", b, a, e.chosen("unit", timeUnits))
	case way == "bands" && e.get("cuts") != "":
		return bands(a, strings.FieldsFunc(e.get("cuts"), func(r rune) bool { return strings.ContainsRune(",; ", r) }))
	}
	return ""
}

// bands cuts at some numbers, each of which starts a band.
func bands(column string, cuts []string) string {
	if len(cuts) == 0 {
		return ""
	}
	table.SortLevels(cuts)
	labels, breaks := []string{analytics.QuoteLabel("under " + cuts[0])}, make([]string, len(cuts))
	for k, cut := range cuts {
		label := cut + " or more"
		if k+1 < len(cuts) {
			label = cut + " to under " + cuts[k+1]
		}
		labels, breaks[k] = append(labels, analytics.QuoteLabel(label)), constant(cut)
	}
	return fmt.Sprintf("cut(%s, c(-Inf, %s, Inf), labels = c(%s), right = FALSE)", column, strings.Join(breaks, ", "), strings.Join(labels, ", "))
}
