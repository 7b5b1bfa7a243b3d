package shaping_test

import (
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite"
	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

// drawTable makes a small table with repeats and missing values, both here and in SQLite. Its numbers are
// multiples of a quarter, so that sums are exact.
func drawTable(t *rapid.T, db *sql.DB, name, value string) *table.Table {
	n := rapid.IntRange(1, 25).Draw(t, name)
	numbers := func(column string, from ...float64) *table.Column {
		return table.NewNumbers(column, rapid.SliceOfN(rapid.SampledFrom(append(from, math.NaN())), n, n).Draw(t, column))
	}
	data := &table.Table{Columns: []*table.Column{
		table.NewLabels("g", rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c", "d", ""}), n, n).Draw(t, "g")),
		numbers("k", rapid.SampledFrom([][]float64{{1, 2, 3}, {0.5, 2, 1e9}}).Draw(t, "keys")...),
		numbers(value, -2.5, -1, 0, 0.25, 1, 3, 7),
	}}
	statements := fmt.Sprintf("DROP TABLE IF EXISTS %s; CREATE TABLE %[1]s (g TEXT, k REAL, %s REAL);", name, value)
	for _, line := range lines(data)[1:] {
		statements += "INSERT INTO " + name + " VALUES (nullif('" + strings.ReplaceAll(line, "|", "', ''), nullif('") + "', ''));"
	}
	if _, err := db.Exec(statements); err != nil {
		t.Fatal(err)
	}
	return data
}

// drawCondition writes one condition in both languages.
func drawCondition(t *rapid.T, depth int) (ours, theirs string) {
	if depth == 0 || rapid.Bool().Draw(t, "leaf") {
		leaf := rapid.SampledFrom([][2]string{
			{"x > k", "x > k"}, {"x * 2 <= k - 1", "x * 2 <= k - 1"}, {"x == 1", "x = 1"}, {"g != 'a'", "g <> 'a'"}, {"is.na(x)", "x IS NULL"},
			{"g %in% c('b', 'c')", "ifnull(g IN ('b', 'c'), 0)"}, {"pmax(x, k) >= 2", "max(x, k) >= 2"}, {"coalesce(x, k) < 1", "coalesce(x, k) < 1"},
		}).Draw(t, "test")
		return leaf[0], leaf[1]
	}
	a, b := drawCondition(t, depth-1)
	c, d := drawCondition(t, depth-1)
	form := rapid.SampledFrom([][2]string{{"(%s & %s)", "(%s AND %s)"}, {"(%s | %s)", "(%s OR %s)"}, {"(!%s & %s)", "(NOT %s AND %s)"}}).Draw(t, "form")
	return fmt.Sprintf(form[0], a, c), fmt.Sprintf(form[1], b, d)
}

func query(t *rapid.T, db *sql.DB, text string) (answer []string) {
	rows, err := db.Query(text)
	if err != nil {
		t.Fatal(text, err)
	}
	defer rows.Close()
	names, _ := rows.Columns()
	for rows.Next() {
		values, targets, cells := make([]any, len(names)), make([]any, len(names)), make([]string, len(names))
		for j := range values {
			targets[j] = &values[j]
		}
		if err := rows.Scan(targets...); err != nil {
			t.Fatal(err)
		}
		for j, value := range values {
			if x, isNumber := value.(float64); isNumber {
				cells[j] = table.FormatNumber(x)
			} else if value != nil {
				cells[j] = fmt.Sprint(value)
			}
		}
		answer = append(answer, strings.Join(cells, "|"))
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestStepsAgreeWithSQLite(t *testing.T) {
	db, err := sql.Open("sqlite", ":memory:")
	testutil.Must(t, err)
	defer db.Close()
	db.SetMaxOpenConns(1)
	rapid.Check(t, func(r *rapid.T) {
		in := analysis.Input{Data: drawTable(r, db, "l", "x"), Tables: map[string]*table.Table{"r": drawTable(r, db, "r", "y")}}
		ours, theirs := drawCondition(r, 3)
		const on, inOrder = " ON l.g = r.g AND l.k = r.k", " ORDER BY l.rowid NULLS LAST, r.rowid"
		join := func(how string) string { return `{"step":"join","table":"r","by":["g","k"],"how":"` + how + `"}` }
		const joined = "SELECT coalesce(l.g, r.g), coalesce(l.k, r.k), x, y FROM l "
		for steps, text := range map[string]string{
			`{"step":"filter","where":"` + ours + `"}`:                              "SELECT * FROM l WHERE " + theirs,
			`{"step":"derive","column":"z","as":"ifelse(` + ours + `, x / k, -x)"}`: "SELECT *, CASE " + theirs + " WHEN 1 THEN x / k WHEN 0 THEN -x END FROM l",
			`{"step":"missing","columns":["x","k"],"values":[1]}`:                   "SELECT g, nullif(k, 1), nullif(x, 1) FROM l",
			`{"step":"recode","column":"g","map":{"a":"b","b":"z"}}`:                "SELECT CASE g WHEN 'a' THEN 'b' WHEN 'b' THEN 'z' ELSE g END, k, x FROM l",
			`{"step":"distinct"}`:                  "SELECT * FROM l GROUP BY g, k, x ORDER BY min(rowid)",
			`{"step":"sort","by":["desc(g)","x"]}`: "SELECT * FROM l ORDER BY g DESC NULLS LAST, x NULLS LAST, rowid",
			`{"step":"summarise","by":["k","g"],"columns":{"n":"n()","s":"sum(x)","t":"sum(x, na.rm = TRUE)","m":"mean(x, na.rm = TRUE)",
				"lo":"min(x, na.rm = TRUE)","hi":"max(x, na.rm = TRUE)","d":"n_distinct(x, na.rm = TRUE)"}}`: `SELECT k, g, count(*),
				iif(count(x) = count(*), sum(x), NULL), total(x), avg(x), min(x), max(x), count(DISTINCT x) FROM l GROUP BY k, g ORDER BY k NULLS LAST, g NULLS LAST`,
			join("left"):                    joined + "LEFT JOIN r" + on + inOrder,
			join("inner"):                   joined + "JOIN r" + on + inOrder,
			join("right"):                   joined + "RIGHT JOIN r" + on + inOrder,
			join("full"):                    joined + "FULL JOIN r" + on + inOrder,
			join("semi"):                    "SELECT * FROM l WHERE EXISTS (SELECT 1 FROM r WHERE l.g = r.g AND l.k = r.k) ORDER BY rowid",
			join("anti"):                    "SELECT * FROM l WHERE NOT EXISTS (SELECT 1 FROM r WHERE l.g = r.g AND l.k = r.k) ORDER BY rowid",
			`{"step":"append","table":"r"}`: "SELECT g, k, x, NULL FROM l UNION ALL SELECT g, k, NULL, y FROM r",
			`{"step":"longer","columns":["k","x"]}`: `SELECT g, name, value FROM
				(SELECT rowid AS i, g, 'k' AS name, k AS value FROM l UNION ALL SELECT rowid, g, 'x', x FROM l) ORDER BY i, name`,
			`{"step":"distinct","columns":["g"]},{"step":"longer","columns":["k","x"]},{"step":"wider","names":"name","values":"value"}`: `SELECT * FROM l
				WHERE rowid IN (SELECT min(rowid) FROM l GROUP BY g) ORDER BY rowid`,
		} {
			want := query(r, db, text)
			shaped, err := apply(t, steps, in)
			if err != nil && (len(want) > 0 || !strings.Contains(err.Error(), "leaves no rows")) {
				r.Fatalf("%s: %v", steps, err)
			}
			if got := lines(shaped.Table)[1:]; !slices.Equal(got, want) {
				r.Fatalf("%s\n got %q\nwant %q", steps, got, want)
			}
		}
	})
}
