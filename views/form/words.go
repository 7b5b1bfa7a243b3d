package form

import "strings"

// plainWords names the specs' codes for people. A key may start with its field's name, where a
// code means different things in different fields. A code that is not here shows as it is.
var plainWords = map[string]string{
	"cv":             "Cross-validation",
	"repeatedcv":     "Repeated cross-validation",
	"boot":           "Bootstrap",
	"boot632":        "Bootstrap, 0.632 rule",
	"LGOCV":          "Repeated random splits",
	"LOOCV":          "Leave one row out",
	"timeslice":      "Forward in time",
	"oob":            "Out of bag",
	"method.column":  "Given by a column",
	"adaptive_cv":    "Adaptive cross-validation",
	"adaptive_boot":  "Adaptive bootstrap",
	"adaptive_LGOCV": "Adaptive random splits",
	"gls":            "Compare scores",
	"BT":             "Compare wins and losses",

	"best":      "The best score",
	"oneSE":     "Simplest within one standard error",
	"tolerance": "Simplest that is nearly as good",
	"down":      "Thin the common classes",
	"up":        "Repeat the rare classes",
	"smote":     "Make new rare rows",
	"rose":      "Redraw all rows with noise",

	"rfe":       "Drop the weakest in turn",
	"filter":    "Test each column alone",
	"genetic":   "Genetic search",
	"annealing": "Simulated annealing",
	"boruta":    "Keep all that beat shuffled copies",

	"family.gaussian": "A measurement",
	"family.binomial": "Yes or no",
	"family.poisson":  "A count",
	"variance.group":  "Each group its own",
	"variance.common": "The same in all groups",
	"nearest":         "Nearest neighbour",
	"propensity":      "Propensity score",
}

// wordFor gives a code's words, with the code second where that says something more.
func wordFor(path, code string) string {
	switch code {
	case "true":
		return "Yes"
	case "false":
		return "No"
	}
	field := path[strings.LastIndexByte(path, '.')+1:]
	for _, key := range []string{field + "." + code, code} {
		if words, ok := plainWords[key]; ok {
			return words + " (" + code + ")"
		}
	}
	return capital(strings.ReplaceAll(code, "_", " "))
}
