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
)

var (
	summaryFunctions = optionsOf("", "Choose…", "n", "Number of rows", "sum", "Sum", "mean", "Mean", "median", "Median", "min", "Least", "max", "Greatest",
		"sd", "Standard deviation", "first", "First", "last", "Last", "n_distinct", "Number of different values", typed, "An expression")
	periods = optionsOf("", "Each date", "day", "Day", "week", "Week", "month", "Month", "quarter", "Quarter", "year", "Year")

	builtSummary = regexp.MustCompile(`^(\w+)\((` + namePattern + `), na\.rm = TRUE\)$`)
	builtPeriod  = regexp.MustCompile(`^floor_date\((` + namePattern + `), "(day|week|month|quarter|year)"\)$`)
)

func fillSummarise(s shape.Step, v url.Values) {
	for _, key := range s.By {
		period := ""
		if found := builtPeriod.FindStringSubmatch(key); found != nil {
			key, period = unquoteName(found[1]), found[2]
		}
		v.Add("key", key)
		v.Add("period", period)
	}
	for _, summary := range s.Summaries {
		function, of := typed, summary.As
		if found := builtSummary.FindStringSubmatch(summary.As); found != nil {
			function, of = found[1], unquoteName(found[2])
		} else if summary.As == "n()" {
			function, of = "n", ""
		}
		v.Add("summary", function)
		v.Add("of", of)
		v.Add("name", summary.Column)
	}
}

func (e *editor) isDate(name string) bool {
	c := e.column(name)
	return c != nil && c.Type == table.Date
}

// readSummarise passes over missing values, as a spreadsheet does.
func readSummarise(e *editor, s *shape.Step) string {
	for row := range e.rows("key", "period") {
		key := e.at("key", row)
		if period := e.at("period", row); period != "" && e.isDate(key) {
			key = fmt.Sprintf("floor_date(%s, %s)", analytics.QuoteName(key), analytics.QuoteLabel(period))
		}
		s.By = append(s.By, key)
	}
	for row := range e.rows("summary", "of", "name") {
		summary := shape.Summary{Column: cmp.Or(strings.TrimSpace(e.at("name", row)), e.summaryName(row))}
		switch function, of := e.at("summary", row), e.at("of", row); {
		case function == "n":
			summary.As = "n()"
		case of == "":
			return "Choose the column of each summary."
		case function == typed:
			summary.As = of
		default:
			summary.As = fmt.Sprintf("%s(%s, na.rm = TRUE)", function, analytics.QuoteName(of))
		}
		s.Summaries = append(s.Summaries, summary)
	}
	return unless(len(s.Summaries) > 0, "Choose a summary.")
}

func (e *editor) summaryName(row int) string {
	switch function := e.at("summary", row); function {
	case "":
		return ""
	case "n":
		return "rows"
	case typed:
		return fmt.Sprint("summary_", row+1)
	default:
		return function + "_" + e.at("of", row)
	}
}
