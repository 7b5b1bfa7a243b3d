package analysis

import "strings"

// Category is a predictor with levels. Each level's term is Name and the level run together, as in
// R. A level that has no term, usually the first, is the one from which the others are measured.
type Category struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels"`
}

// Categories is those of one model.
type Categories []Category

// Label puts a term into words: "urban: Y" for urbanY, and "urban: Y × age" for urbanY:age. What it
// cannot tell stays as it is. The wording is for people, and may change.
func (all Categories) Label(term string) string {
	var factors, plain []string
	flush := func() {
		if plain != nil {
			factors, plain = append(factors, variableLabel(strings.Join(plain, ":"))), nil
		}
	}
	for more := true; more; {
		label, length := all.leading(term)
		if length == 0 {
			label, term, more = strings.Cut(term, ":")
			plain = append(plain, label)
			continue
		}
		flush()
		factors = append(factors, label)
		term, more = strings.CutPrefix(term[length:], ":")
	}
	flush()
	return strings.Join(factors, " × ")
}

// leading words the longest level that a term starts with, since a level may itself hold colons.
func (all Categories) leading(term string) (label string, length int) {
	for _, c := range all {
		rest, ours := strings.CutPrefix(term, c.Name)
		if !ours {
			continue
		}
		for _, level := range c.Levels {
			after, starts := strings.CutPrefix(rest, level)
			if starts && (after == "" || after[0] == ':') && len(term)-len(after) > length {
				label, length = levelLabel(c.Name, level), len(term)-len(after)
			}
		}
	}
	return label, length
}

func levelLabel(category, level string) string {
	if strings.HasPrefix(category, "is.na(") && level == "TRUE" {
		return variableLabel(category)
	}
	return variableLabel(category) + ": " + level
}

// variableLabel words the functions that are added for the user, who never typed them.
func variableLabel(name string) string {
	function, rest, _ := strings.Cut(name, "(")
	column, closed := strings.CutSuffix(rest, ")")
	switch column = strings.Trim(column, "`"); {
	case !closed:
	case function == "text":
		return column + ", words"
	case function == "is.na":
		return column + " is blank"
	case function == "month", function == "weekday", function == "hour":
		return column + ", " + function
	}
	return name
}
