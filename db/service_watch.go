package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/foldwise/foldwise/analytics/monitor"
)

// What a name keeps is bounded by these.
const (
	mostBatches     = 1000
	mostPredictions = 200_000
	mostWeeks       = 520
	mostKeptColumns = 30 // of a batch's report, which lists those that drifted first
)

// Batch is a file that a name answered, or one day's small requests.
type Batch struct {
	RunID int64     `json:"run"`
	At    time.Time `json:"at"`
	Daily bool      `json:"daily" doc:"True for the sum of a day's small requests."`
	monitor.Report
}

// Traffic is what a name has answered, and has yet to store.
type Traffic struct {
	ServiceID, RunID int64
	// Day is the day of small requests, in days since 1970, or 0 for a file.
	Day       int64
	Reference *monitor.Reference // nil for a run that has none
	Tally     monitor.Tally
	Keyed     []KeyedAnswer
}

// KeyedAnswer is a prediction, with the key by which its outcome will come.
type KeyedAnswer struct {
	Key    string
	Answer []float64
}

// DayOf counts the days since 1970, in UTC.
func DayOf(t time.Time) int64 { return t.Unix() / (24 * 60 * 60) }

func mondayOf(day int64) int64 { return day - (day+3)%7 }

func (t *tx) encoded(value any) []byte {
	text, err := json.Marshal(value)
	t.fail(err)
	return text
}

// AddTraffic stores what a name has answered. It does nothing if the name or the run has gone meanwhile.
func (s *Store) AddTraffic(ctx context.Context, traffic *Traffic) error {
	return s.writeNew(ctx, func(t *tx) {
		if t.number(`SELECT count(*) FROM models m, runs r WHERE m.id = ? AND r.id = ?`, traffic.ServiceID, traffic.RunID) == 0 {
			return
		}
		t.addBatch(traffic)
		t.addKeyed(traffic)
	})
}

func (t *tx) addBatch(traffic *Traffic) {
	tally, err := one(t.ctx, t, func(scan scanner) (earlier monitor.Tally, err error) {
		err = scan(decoded{&earlier})
		return earlier, err
	}, `SELECT tally FROM model_batches WHERE model_id = ? AND run_id = ? AND day = ?`, traffic.ServiceID, traffic.RunID, traffic.Day)
	if !errors.Is(err, sql.ErrNoRows) {
		t.fail(err)
	}
	tally.Add(traffic.Tally)
	report := monitor.Report{Rows: tally.Rows, Verdict: monitor.ErrNoReference.Error(), Columns: []monitor.Column{}}
	if traffic.Reference != nil {
		report = traffic.Reference.Compare(tally)
		report.Columns = report.Columns[:min(len(report.Columns), mostKeptColumns)]
	}
	if traffic.Day == 0 {
		tally = monitor.Tally{} // nothing will be added to a file's
	}
	t.exec(`INSERT INTO model_batches (model_id, run_id, day, at, tally, report) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
		ON CONFLICT DO UPDATE SET at = ?4, tally = ?5, report = ?6`, traffic.ServiceID, traffic.RunID, ref(traffic.Day), now(), t.encoded(tally), t.encoded(report))
	t.keepNewest("model_batches", traffic.ServiceID, mostBatches)
}

func (t *tx) keepNewest(table string, serviceID int64, most int) {
	t.exec(`DELETE FROM `+table+` WHERE model_id = ?1 AND id <= (SELECT id FROM `+table+` WHERE model_id = ?1 ORDER BY id DESC LIMIT 1 OFFSET ?2)`, serviceID, most)
}

func (t *tx) addKeyed(traffic *Traffic) {
	if len(traffic.Keyed) == 0 {
		return
	}
	// A prediction that still awaits its outcome gives way to a later one for the same key.
	keyed := string(t.encoded(traffic.Keyed[max(0, len(traffic.Keyed)-mostPredictions):]))
	t.exec(`DELETE FROM model_predictions WHERE model_id = ? AND outcome = '' AND key IN (SELECT value ->> 'Key' FROM json_each(?))`, traffic.ServiceID, keyed)
	t.exec(`INSERT INTO model_predictions (model_id, run_id, week, key, answer)
		SELECT ?, ?, ?, value ->> 'Key', CAST(value -> 'Answer' AS BLOB) FROM json_each(?)`, traffic.ServiceID, traffic.RunID, mondayOf(DayOf(time.Now())), keyed)
	t.keepNewest("model_predictions", traffic.ServiceID, mostPredictions)
}

// Batches lists a name's latest batches, newest first.
func (s *Store) Batches(ctx context.Context, serviceID int64, most int) ([]Batch, error) {
	return all(ctx, s.reader, func(scan scanner) (b Batch, err error) {
		err = scan(&b.RunID, moment{&b.At}, &b.Daily, decoded{&b.Report})
		return b, err
	}, `SELECT b.run_id, b.at, b.day IS NOT NULL, b.report FROM model_batches b JOIN runs r ON r.id = b.run_id
		WHERE b.model_id = ? AND `+runInView(ctx)+`ORDER BY b.at DESC, b.id DESC LIMIT ?`, serviceID, most)
}

// Period is the predictions that one run made in one week.
type Period struct {
	RunID int64     `json:"run"`
	Week  time.Time `json:"week" doc:"The Monday of the week in which the predictions were made."`
	monitor.Performance
}

// Scorer scores one run's answers against their outcomes.
type Scorer func(runID int64, answers [][]float64, outcomes []string) (*monitor.Performance, error)

// AddOutcomes gives each key's outcome to its latest prediction, and scores the weeks that this touches again. It
// gives the number of keys that had a prediction. If scoring fails, nothing is stored.
func (s *Store) AddOutcomes(ctx context.Context, serviceID int64, outcomes map[string]string, score Scorer) (matched int64, err error) {
	type period struct{ runID, week int64 }
	err = s.writeNew(ctx, func(t *tx) {
		touched, err := all(ctx, t, func(scan scanner) (p period, err error) {
			err = scan(&p.runID, &p.week)
			return p, err
		}, `UPDATE model_predictions SET outcome = given.value FROM (
				SELECT j.value, (SELECT max(id) FROM model_predictions WHERE model_id = ? AND key = j.key) AS id FROM json_each(?) j) given
			WHERE model_predictions.id = given.id AND run_id IN (SELECT r.id FROM runs r WHERE `+runInView(ctx)+`) RETURNING run_id, week`,
			serviceID, string(t.encoded(outcomes)))
		t.fail(err)
		matched = int64(len(touched))
		scored := map[period]bool{}
		for _, p := range touched {
			if !scored[p] {
				scored[p] = true
				t.scoreWeek(serviceID, p.runID, p.week, score)
			}
		}
		t.exec(`DELETE FROM model_scores WHERE model_id = ? AND week < ?`, serviceID, DayOf(time.Now())-7*mostWeeks)
	})
	return matched, err
}

func (t *tx) scoreWeek(serviceID, runID, week int64, score Scorer) {
	var outcomes []string
	answers, err := all(t.ctx, t, func(scan scanner) (answer []float64, err error) {
		outcomes = append(outcomes, "")
		err = scan(decoded{&answer}, &outcomes[len(outcomes)-1])
		return answer, err
	}, `SELECT answer, outcome FROM model_predictions WHERE model_id = ? AND run_id = ? AND week = ? AND outcome <> ''`, serviceID, runID, week)
	if t.fail(err); t.err != nil {
		return
	}
	performance, err := score(runID, answers, outcomes)
	t.fail(err)
	t.exec(`INSERT OR REPLACE INTO model_scores VALUES (?, ?, ?, ?)`, serviceID, runID, week, t.encoded(performance))
}

// Periods lists the weeks that have outcomes, oldest first.
func (s *Store) Periods(ctx context.Context, serviceID int64) ([]Period, error) {
	return all(ctx, s.reader, func(scan scanner) (p Period, err error) {
		err = scan(&p.RunID, moment{&p.Week}, decoded{&p.Performance})
		return p, err
	}, `SELECT s.run_id, s.week * 86400000, s.performance FROM model_scores s JOIN runs r ON r.id = s.run_id
		WHERE s.model_id = ? AND `+runInView(ctx)+`ORDER BY s.week, s.run_id`, serviceID)
}
