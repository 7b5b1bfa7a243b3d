package answers

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// wordScales are families of answers from lowest to highest.
var wordScales = []string{
	"never, almost never, very rarely, rarely, seldom, occasionally, sometimes, about half the time, often, frequently, very often, usually, most of the time, almost always, always",
	"never, yearly, monthly, weekly, daily",
	"terrible, awful, very bad, very poor, bad, poor, below average, fair, ok, okay, average, neutral, satisfactory, above average, good, very good, great, excellent, outstanding",
	"none, very low, minimal, low, mild, medium, mid, moderate, high, severe, very high, very severe, extreme",
	"not at all, not very, a little, a little bit, slightly, somewhat, moderately, quite a bit, a lot, very, very much, a great deal, extremely, completely",
	"definitely not, probably not, no, maybe, possibly, probably, yes, definitely",
	"false, true",
}

// polarWords are the words of two-sided scales, with their side.
var polarWords = map[string]float64{
	"agree": 1, "disagree": -1, "satisfied": 1, "dissatisfied": -1, "unsatisfied": -1, "likely": 1, "unlikely": -1,
	"important": 1, "unimportant": -1, "happy": 1, "unhappy": -1, "easy": 1, "difficult": -1, "hard": -1, "better": 1, "worse": -1,
	"like": 1, "dislike": -1, "approve": 1, "disapprove": -1, "support": 1, "oppose": -1, "positive": 1, "negative": -1,
	"useful": 1, "useless": -1, "helpful": 1, "unhelpful": -1, "comfortable": 1, "uncomfortable": -1, "confident": 1, "familiar": 1,
}

// strengths are what may go with a pole. Alone, it has strength 3.
var strengths = map[string]float64{
	"not at all": -5, "not": -3, "not very": -2, "not so": -2, "slightly": 1, "a little": 1, "somewhat": 2, "tend to": 2, "moderately": 2.3,
	"fairly": 2.5, "mostly": 2.7, "": 3, "quite": 3.5, "very": 4, "much": 4, "strongly": 4, "highly": 4, "very strongly": 5, "extremely": 5,
	"completely": 6, "totally": 6,
}

var (
	middles       = []string{"neutral", "neither", "undecided", "about the same", "same", "no change"}
	abstentions   = []string{"don't know", "dont know", "do not know", "not applicable", "n/a", "no answer", "prefer not to say", "prefer not to answer", "refused"}
	leadingNumber = regexp.MustCompile(`^-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?`)
)

func plain(label string) string {
	return strings.Join(strings.Fields(strings.NewReplacer("_", " ", "’", "'").Replace(strings.ToLower(label))), " ")
}

// Abstains reports whether a label declines to give a rating, as "Don't know" does.
func Abstains(label string) bool { return slices.Contains(abstentions, plain(label)) }

// Order sorts worded answers from lowest to highest: by the numbers that they begin with, or as
// one of the usual English scales. It fails unless that tells every two apart.
func Order(labels []string) ([]string, bool) {
	ways := []func(string) (float64, bool){byNumber, byPole}
	for _, wordScale := range wordScales {
		ways = append(ways, func(label string) (float64, bool) {
			position := slices.Index(strings.Split(wordScale, ", "), label)
			return float64(position), position >= 0
		})
	}
	for _, way := range ways {
		scores, taken := map[string]float64{}, map[float64]bool{}
		for _, label := range labels {
			score, known := way(plain(label))
			if !known || taken[score] {
				break
			}
			scores[label], taken[score] = score, true
		}
		if len(scores) == len(labels) {
			return slices.SortedFunc(slices.Values(labels), func(a, b string) int { return cmp.Compare(scores[a], scores[b]) }), true
		}
	}
	return nil, false
}

func byNumber(label string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(leadingNumber.FindString(label), ",", ""), 64)
	return x, err == nil
}

func byPole(label string) (float64, bool) {
	if slices.Contains(middles, label) || strings.HasPrefix(label, "neither ") {
		return 0, true
	}
	words := strings.Fields(label)
	for i, word := range words {
		if side, isPole := polarWords[word]; isPole {
			strength, known := strengths[strings.Join(slices.Delete(words, i, i+1), " ")]
			return side * strength, known
		}
	}
	return 0, false
}
