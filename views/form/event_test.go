package form

import (
	"net/url"
	"strings"
	"testing"
)

func TestWhatBelongedToAnOutcomeGoesWithIt(t *testing.T) {
	d := after(t, draftOf(t, `{"kind":"train","formula":"y ~ .","prediction_bounds":[0,null]}`), func(posted url.Values) { posted.Set(outcomeRole, "a") })
	wantSpec(t, d, `{"kind":"train","formula":"a ~ ."}`)
	d = after(t, draftOf(t, `{"kind":"evaluate","outcome":"g","positive":"no","scores":["a"]}`), func(posted url.Values) { posted.Set("outcome", "y") })
	wantSpec(t, d, `{"kind":"evaluate","outcome":"y","scores":["a"]}`)
}

func TestANumberWithCommasIsNotTakenForAList(t *testing.T) {
	for typed, refused := range map[string]bool{
		"1,500": true, "500, 1,500": true, "1,000 2,000": true, "2,000,000": true, "0,05": true,
		"1, 500": false, "1,5": false, "100,200,300": false, "1,0": false, "0.5,0.25": false, "10,20": false,
	} {
		d := after(t, draftOf(t, `{"kind":"select","formula":"y ~ .","search":{"sizes":[1]}}`), func(posted url.Values) { posted.Set("search.sizes", typed) })
		if problem := d.ProblemAt("search.sizes"); strings.Contains(problem, "one number or several") != refused {
			t.Errorf("%s: %q", typed, problem)
		}
	}
}
