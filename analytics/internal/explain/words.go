package explain

import (
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

const (
	wordsEachWay = 12
	wordClasses  = 12
)

// Words lists the telling words of each column of free text.
func Words(s *study.Study, fitted *workflow.Fitted) []scorecard.TellingWords {
	var lists []scorecard.TellingWords
	for _, text := range fitted.Pipeline.Learned().Texts {
		for score := range min(len(text.Model.Weights), wordClasses) {
			list := scorecard.TellingWords{Column: s.Design.Sources(text.Term)[0]}
			if text.Classes != nil {
				list.Class = s.Classes[text.Classes[score]]
			}
			for _, word := range text.Model.Telling(score, wordsEachWay) {
				// Beyond two classes, what speaks against one is listed as speaking for another.
				if word.Weight > 0 || len(text.Classes) < 2 {
					list.Words = append(list.Words, scorecard.Word{Term: word.Term, Weight: report.Num(word.Weight), Rows: word.Rows})
				}
			}
			if list.Words != nil {
				lists = append(lists, list)
			}
		}
	}
	return lists
}
