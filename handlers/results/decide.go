package results

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// Decide repeats a run with the costs or the capacity that were typed on its Decide tab.
func (h *Results) Decide(w http.ResponseWriter, r *http.Request) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	typed := map[string]float64{}
	for _, name := range []string{"missed", "false_alarm", "capacity"} {
		if typed[name], err = strconv.ParseFloat(cmp.Or(r.PostFormValue(name), "0"), 64); err != nil || !report.Num(typed[name]).Defined() {
			return fault.Fieldf(name, "The costs and the share to flag must be plain numbers, such as 400.")
		}
	}
	var rule scorecard.Rule
	if r.PostFormValue("missed")+r.PostFormValue("false_alarm") != "" {
		rule.Costs = &scorecard.Costs{Missed: typed["missed"], FalseAlarm: typed["false_alarm"]}
	}
	switch percent := typed["capacity"]; {
	case r.PostFormValue("capacity") == "" && rule.Costs == nil:
		return fault.Invalidf("Give both costs, or the share of rows that can be flagged.")
	case r.PostFormValue("capacity") == "":
	case percent <= 0 || percent > 100:
		return fault.Fieldf("capacity", "The share to flag is a percentage above 0 and at most 100, not %v.", percent)
	default:
		rule.Capacity = new(percent / 100)
	}
	next, err := h.app.Decide(r.Context(), id, rule)
	if err != nil {
		return err
	}
	http.Redirect(w, r, h.site.Base()+screens.RunPath(next.ID, "decide"), http.StatusSeeOther)
	return nil
}
