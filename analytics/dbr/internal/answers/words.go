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
	"never, less than once a month, once a month, a few times a month, several times a month, once a week, a few times a week, several times a week, most days, once a day, every day, several times a day",
	"none of the time, a little of the time, some of the time, a good bit of the time, most of the time, all of the time",
	"not at all, several days, more than half the days, nearly every day",
	"far below expectations, below expectations, meets expectations, met expectations, above expectations, exceeds expectations, exceeded expectations, far above expectations",
	"far too little, too little, about right, just right, too much, far too much",
	"much less, less, somewhat less, about the same, the same, somewhat more, more, much more",
	"much lower, lower, somewhat lower, about the same, the same, somewhat higher, higher, much higher",
	"definitely would not, probably would not, might or might not, probably would, definitely would",
	"definitely not, probably not, might or might not, probably yes, definitely yes",
	"detractor, passive, promoter",
	"novice, beginner, basic, intermediate, advanced, expert",
	"sehr schlecht, schlecht, eher schlecht, mittel, mittelmäßig, teils/teils, eher gut, gut, sehr gut, ausgezeichnet",
	"nie, selten, manchmal, gelegentlich, oft, häufig, sehr oft, immer",
	"sehr unzufrieden, unzufrieden, eher unzufrieden, neutral, teils/teils, eher zufrieden, zufrieden, sehr zufrieden",
	"muy malo, malo, regular, bueno, muy bueno, excelente",
	"nunca, casi nunca, a veces, a menudo, casi siempre, siempre",
	"totalmente en desacuerdo, muy en desacuerdo, en desacuerdo, neutral, ni de acuerdo ni en desacuerdo, de acuerdo, muy de acuerdo, totalmente de acuerdo",
	"très mauvais, mauvais, moyen, bon, très bon, excellent",
	"jamais, rarement, parfois, souvent, très souvent, toujours",
}

// polarWords are the words of two-sided scales, with their side.
var polarWords = map[string]float64{
	"agree": 1, "disagree": -1, "satisfied": 1, "dissatisfied": -1, "unsatisfied": -1, "likely": 1, "unlikely": -1,
	"important": 1, "unimportant": -1, "happy": 1, "unhappy": -1, "easy": 1, "difficult": -1, "hard": -1, "better": 1, "worse": -1,
	"like": 1, "dislike": -1, "approve": 1, "disapprove": -1, "support": 1, "oppose": -1, "positive": 1, "negative": -1,
	"useful": 1, "useless": -1, "helpful": 1, "unhelpful": -1, "comfortable": 1, "uncomfortable": -1, "confident": 1, "familiar": 1,
	"unfamiliar": -1, "true": 1, "untrue": -1, "false": -1, "good": 1, "bad": -1, "poor": -1, "effective": 1, "ineffective": -1, "clear": 1, "unclear": -1,
	"interested": 1, "uninterested": -1, "concerned": 1, "unconcerned": -1, "worried": 1, "safe": 1, "unsafe": -1, "favourable": 1, "unfavourable": -1,
	"favorable": 1, "unfavorable": -1, "favour": 1, "favor": 1, "relevant": 1, "irrelevant": -1, "acceptable": 1, "unacceptable": -1, "well": 1,
}

// strengths are what may go with a pole. Alone, it has strength 3.
var strengths = map[string]float64{
	"not at all": -5, "not": -3, "not very": -2, "not so": -2, "not too": -2, "not that": -2, "rather": 2.6, "slightly": 1, "a little": 1, "somewhat": 2, "tend to": 2, "moderately": 2.3,
	"fairly": 2.5, "mostly": 2.7, "": 3, "quite": 3.5, "very": 4, "much": 4, "strongly": 4, "highly": 4, "very strongly": 5, "extremely": 5,
	"completely": 6, "totally": 6,
}

var (
	middles     = []string{"neutral", "neither", "undecided", "about the same", "same", "no change"}
	abstentions = []string{"don't know", "dont know", "do not know", "not applicable", "n/a", "no answer", "prefer not to say", "prefer not to answer", "refused",
		"no opinion", "not stated", "no response", "does not apply", "can't say", "cannot say", "can't choose", "dk", "na", "declined", "rather not say", "weiß nicht", "keine angabe", "no sabe", "ne sait pas"}
	// doubts stand for the middle of a two-sided scale that has no other, and otherwise for no answer.
	doubts        = []string{"not sure", "unsure", "uncertain"}
	leadingNumber = regexp.MustCompile(`^-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?`)
)

func plain(label string) string {
	return strings.Join(strings.Fields(strings.NewReplacer("_", " ", "’", "'").Replace(strings.ToLower(label))), " ")
}

// Abstains reports whether a label, or a part of it, declines to give a rating, as in "Don't know / No opinion".
func Abstains(label string) bool {
	label = strings.TrimLeft(plain(label), "-0123456789.=:) ")
	parts := strings.FieldsFunc(strings.ReplaceAll(label, " or ", "/"), func(r rune) bool { return strings.ContainsRune("/,()", r) })
	declines := func(part string) bool {
		part = strings.TrimPrefix(strings.Trim(part, " ."), "i ")
		return slices.Contains(abstentions, part) || slices.Contains(doubts, part)
	}
	rates := func(part string) bool { return slices.Contains(middles, strings.TrimSpace(part)) }
	return declines(label) || slices.ContainsFunc(parts, declines) && !slices.ContainsFunc(parts, rates)
}

// Ratings gives the labels that are answers on a scale. Of several that differ only in case, it keeps the first.
func Ratings(labels []string) (ratings []string) {
	var withDoubts []string
	seen := map[string]bool{}
	for _, label := range labels {
		if seen[strings.ToLower(label)] {
			continue
		}
		seen[strings.ToLower(label)] = true
		if !Abstains(label) {
			ratings = append(ratings, label)
		}
		if !Abstains(label) || slices.Contains(doubts, plain(label)) {
			withDoubts = append(withDoubts, label)
		}
	}
	if _, twoSided := orderBy(withDoubts, byPole); twoSided && len(withDoubts)%2 == 1 && len(withDoubts) > 1 {
		return withDoubts
	}
	return ratings
}

// Order sorts worded answers from lowest to highest: by the numbers that they begin with, or as
// one of the usual scales. It fails unless that tells every two apart.
func Order(labels []string) ([]string, bool) {
	ways := []func(string) (float64, bool){byNumber, byPole}
	for _, wordScale := range wordScales {
		ways = append(ways, func(label string) (float64, bool) {
			position := slices.Index(strings.Split(wordScale, ", "), label)
			return float64(position), position >= 0
		})
	}
	for _, way := range ways {
		if ordered, ok := orderBy(labels, way); ok {
			return ordered, true
		}
	}
	return nil, false
}

func orderBy(labels []string, way func(label string) (score float64, known bool)) ([]string, bool) {
	scores, taken := map[string]float64{}, map[float64]bool{}
	for _, label := range labels {
		score, known := way(plain(label))
		if !known || taken[score] {
			return nil, false
		}
		scores[label], taken[score] = score, true
	}
	return slices.SortedFunc(slices.Values(labels), func(a, b string) int { return cmp.Compare(scores[a], scores[b]) }), true
}

func byNumber(label string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(leadingNumber.FindString(label), ",", ""), 64)
	return x, err == nil
}

func byPole(label string) (float64, bool) {
	if slices.Contains(middles, label) || slices.Contains(doubts, label) || strings.HasPrefix(label, "neither ") {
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
