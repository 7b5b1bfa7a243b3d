package form

import (
	"slices"
	"strings"
)

// secondRole is the picker of the second argument, where the left side is a call such as Surv(time, event).
const secondRole = "role.second"

// leftTerms gives the arguments of the left side's call, at least two, or else the left side itself.
func (d *Draft) leftTerms() []string {
	left := d.parts()[0]
	if d.layout.Call == "" {
		return []string{left}
	}
	inner, called := strings.CutPrefix(left, d.layout.Call+"(")
	if !called {
		return []string{left, ""}
	}
	args := cut(strings.TrimSuffix(inner, ")"), ",")
	for i, arg := range args {
		args[i] = canonical(strings.TrimPrefix(arg, ","))
	}
	if len(args) == 1 {
		args = append(args, "")
	}
	return args
}

// leftWith writes the left side with its i-th term replaced.
func (d *Draft) leftWith(i int, term string) string {
	terms := d.leftTerms()
	terms[i] = term
	if d.layout.Call == "" || !slices.ContainsFunc(terms, func(t string) bool { return t != "" }) {
		return term
	}
	return d.layout.Call + "(" + strings.Join(terms, ", ") + ")"
}

// lacksSecond reports a call whose second picker is empty. One that was typed with a single argument is whole.
func (d *Draft) lacksSecond() bool {
	left := d.parts()[0]
	return d.layout.Call != "" && d.leftTerms()[1] == "" && (strings.Contains(left, ",") || !strings.HasPrefix(left, d.layout.Call+"("))
}
