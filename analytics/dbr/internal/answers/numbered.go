package answers

import (
	"regexp"
	"slices"
	"strconv"
)

// numbered matches a point of a scale, with or without words: "7", "0 - Not at all", "Excellent (10)".
// A range such as "18-24" is none.
var numbered = regexp.MustCompile(`^(-?\d+)(?:[^\d]*)$|^[^\d]*?[\s(](-?\d+)\)?$`)

func numberOf(label string) (n int, ok bool) {
	match := numbered.FindStringSubmatch(label)
	if match == nil {
		return 0, false
	}
	n, err := strconv.Atoi(match[1] + match[2])
	return n, err == nil
}

// Scores gives the numbers of a scale whose labels, in order, count up by one. Either end may be
// words alone.
func Scores(labels []string) (scores []float64, ok bool) {
	if len(labels) < 3 {
		return nil, false
	}
	second, ok := numberOf(labels[1])
	found := 0
	for k, label := range labels {
		n, has := numberOf(label)
		if has {
			found++
		}
		ok = ok && (has && n == second+k-1 || !has && (k == 0 || k == len(labels)-1))
		scores = append(scores, float64(second+k-1))
	}
	return scores, ok && found >= 2
}

// Numbered orders the labels of a numbered scale, and adds the numbers that nobody chose. Two labels
// without a number are its ends, if their words tell which is which.
func Numbered(labels []string) (ordered []string, ok bool) {
	byNumber := map[int]string{}
	var numbers []int
	var ends []string
	for _, label := range labels {
		if n, has := numberOf(label); !has {
			ends = append(ends, label)
		} else if _, repeated := byNumber[n]; repeated {
			return nil, false
		} else {
			byNumber[n], numbers = label, append(numbers, n)
		}
	}
	// Where over a third would have to be added, the numbers are amounts and not points of a scale.
	if len(numbers) < 2 || 2*(float64(slices.Max(numbers))-float64(slices.Min(numbers))+1) > 3*float64(len(numbers)) {
		return nil, false
	}
	for n := slices.Min(numbers); n <= slices.Max(numbers); n++ {
		label, chosen := byNumber[n]
		if !chosen {
			label = strconv.Itoa(n)
		}
		ordered = append(ordered, label)
	}
	if len(ends) == 0 {
		return ordered, true
	}
	if ends, ok = Order(ends); !ok || len(ends) != 2 {
		return nil, false
	}
	return slices.Concat(ends[:1], ordered, ends[1:]), true
}
