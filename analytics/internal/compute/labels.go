package compute

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
)

// maxLabelBytes bounds the text that one function may make, since each call can multiply its length.
const maxLabelBytes = 1 << 30

// mostCategoryLevels is the most values that a part of some free text can have and become a category.
const mostCategoryLevels = 100

func tooMuchText(e *formula.Expr) error {
	return fault.New(fault.TooLarge, "%s() would make more than 1 GB of text. Use it on fewer rows, or on shorter text.", e.Name)
}

// ParseNumber reads a plain decimal number. It gives NaN for anything else.
func ParseNumber(text string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsInf(x, 0) || strings.ContainsAny(text, "xX_") {
		return math.NaN()
	}
	return x
}

func (ev *evaluator) labels(e *formula.Expr) (*value, error) {
	v, err := ev.value(e)
	if err != nil {
		return nil, err
	}
	return v.asLabels(), nil
}

// convert changes a value's kind. Labels are converted by what they say, never by their position.
func (ev *evaluator) convert(e *formula.Expr) (*value, error) {
	v, err := ev.value(e.Args[0])
	if err != nil {
		return nil, err
	}
	if e.Name == "as.character" {
		return v.asLabels(), nil
	}
	target, parse := number, ParseNumber
	if e.Name == "as.Date" {
		target, parse = date, ParseDate
	}
	if _, isTruth := truths(v.levels); v.kind != label || isTruth && target == number {
		if v, err = v.asNumber(e.Args[0]); err != nil {
			return nil, err
		}
		if target == date {
			v = ev.apply(v, math.Floor)
		}
		v.kind = target
		return v, nil
	}
	if e.Args[0].Kind == formula.Label && target == date {
		if _, err := v.comparableWith(date, e.Args[0]); err != nil {
			return nil, err
		}
	}
	out := &value{kind: target, constant: v.constant, owned: true, numbers: Translate(v.codes, each(v.levels, parse), math.NaN())}
	for i, x := range out.numbers {
		if math.IsNaN(x) && v.codes[i] >= 0 {
			ev.markInvalid(i, v.constant)
		}
	}
	return out, nil
}

// patternOf compiles the pattern of grepl() or gsub(). Go's regular expressions run in linear time.
func patternOf(e *formula.Expr) (*regexp.Regexp, error) {
	pattern, err := constantOf(e, "pattern", formula.Label)
	if err != nil {
		return nil, err
	}
	text := pattern.Name
	if e.Flag("fixed", false) {
		text = regexp.QuoteMeta(text)
	}
	if e.Flag("ignore.case", false) {
		text = "(?i)" + text
	}
	compiled, err := regexp.Compile(text)
	if err != nil {
		return nil, fault.Invalidf("%q is not a regular expression. To look for it as it stands, add fixed = TRUE.", pattern.Name)
	}
	return compiled, nil
}

var backReference = regexp.MustCompile(`\\(\d)`)

// rewriter gives the function that turns one label into another.
func rewriter(e *formula.Expr) (func(string) string, error) {
	switch e.Name {
	case "tolower":
		return strings.ToLower, nil
	case "toupper":
		return strings.ToUpper, nil
	case "trimws":
		return strings.TrimSpace, nil
	case "split_part":
		return partPicker(e)
	case "substr":
		start, err := constantOf(e, "start", formula.Number)
		if err != nil {
			return nil, err
		}
		stop, err := constantOf(e, "stop", formula.Number)
		return func(text string) string {
			runes := []rune(text)
			within := func(position float64) int { return int(max(0, min(position, float64(len(runes))))) }
			to := within(stop.Value)
			return string(runes[min(within(start.Value-1), to):to])
		}, err
	}
	pattern, err := patternOf(e)
	if err != nil {
		return nil, err
	}
	replacement, err := constantOf(e, "replacement", formula.Label)
	if err != nil {
		return nil, err
	}
	const longest = 1000
	if len(replacement.Name) > longest {
		return nil, fault.Invalidf("The replacement of gsub() may have at most 1,000 characters.")
	}
	template := strings.ReplaceAll(replacement.Name, "$", "$$")
	if !e.Flag("fixed", false) {
		template = backReference.ReplaceAllString(template, "$${$1}")
	}
	return func(text string) string { return pattern.ReplaceAllString(text, template) }, nil
}

// rewrite works once on each level, however many rows have it.
func (ev *evaluator) rewrite(e *formula.Expr) (*value, error) {
	v, err := ev.labels(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	change, err := rewriter(e)
	if err != nil {
		return nil, err
	}
	growth := 1 // a bound on how many times longer a label can get
	if e.Name == "gsub" {
		growth += len(e.Arg("replacement").Name)
	}
	d, recoded, bytes := NewDictionary(nil), make([]int32, len(v.levels)), 0
	for k, level := range v.levels {
		if bytes+growth*len(level) > maxLabelBytes {
			return nil, tooMuchText(e)
		}
		level = change(level)
		bytes += len(level)
		recoded[k] = d.Code(level)
	}
	text := v.text && len(d.Levels) > mostCategoryLevels
	return &value{kind: label, constant: v.constant, text: text, codes: Translate(v.codes, recoded, -1), levels: d.Levels}, nil
}

// inspect is the functions that ask something of each label.
func (ev *evaluator) inspect(e *formula.Expr) (*value, error) {
	v, err := ev.labels(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	test := func(holds func(string) bool, missing int8) *value {
		byLevel := each(v.levels, func(level string) int8 { return flag(holds(level)) })
		return &value{kind: logical, constant: v.constant, flags: Translate(v.codes, byLevel, missing)}
	}
	switch e.Name {
	case "nchar":
		lengths := each(v.levels, func(level string) float64 { return float64(utf8.RuneCountInString(level)) })
		return &value{kind: number, constant: v.constant, owned: true, numbers: Translate(v.codes, lengths, math.NaN())}, nil
	case "has_part":
		has, err := partFinder(e)
		if err != nil {
			return nil, err
		}
		return test(has, -1), nil
	case "grepl":
		pattern, err := patternOf(e)
		if err != nil {
			return nil, err
		}
		return test(pattern.MatchString, 0), nil
	}
	parameter, has := "prefix", strings.HasPrefix
	if e.Name == "endsWith" {
		parameter, has = "suffix", strings.HasSuffix
	}
	part, err := constantOf(e, parameter, formula.Label)
	if err != nil {
		return nil, err
	}
	return test(func(level string) bool { return has(level, part.Name) }, -1), nil
}

// paste is missing where any part is. R would write the letters NA there.
func (ev *evaluator) paste(e *formula.Expr) (*value, error) {
	separator := ""
	if e.Name == "paste" {
		separator = " "
	}
	if e.Arg("sep") != nil {
		given, err := constantOf(e, "sep", formula.Label)
		if err != nil {
			return nil, err
		}
		separator = given.Name
	}
	parts := e.Unnamed()
	joined, err := ev.labels(parts[0])
	for _, part := range parts[1:] {
		if err != nil {
			break
		}
		var next *value
		if next, err = ev.labels(part); err == nil {
			joined, err = ev.pasteTwo(e, joined, next, separator)
		}
	}
	return joined, err
}

func (ev *evaluator) pasteTwo(e *formula.Expr, a, b *value, separator string) (*value, error) {
	n, constant := ev.length(a, b)
	out := &value{kind: label, constant: constant, text: a.text || b.text, codes: make([]int32, n)}
	d, seen, bytes := NewDictionary(nil), map[[2]int32]int32{}, 0
	for i := range out.codes {
		pair := [2]int32{a.codes[i&a.mask()], b.codes[i&b.mask()]}
		if pair[0] < 0 || pair[1] < 0 {
			out.codes[i] = -1
			continue
		}
		code, known := seen[pair]
		if !known {
			joined := a.levels[pair[0]] + separator + b.levels[pair[1]]
			if bytes += len(joined); bytes > maxLabelBytes {
				return nil, tooMuchText(e)
			}
			code = d.Code(joined)
			seen[pair] = code
		}
		out.codes[i] = code
	}
	out.levels = d.Levels
	return out, nil
}
