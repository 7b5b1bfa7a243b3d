package sqlgen

import (
	"fmt"
	"strings"
)

// dialect is what sets one database's SQL apart. Its formats take their arguments by position.
type dialect struct {
	name, label string
	// lateral databases compute each row's stages beside it. The others compute them for each distinct row of inputs,
	// and join those back by same, which must also pair missing values.
	lateral, same string
	// with and barrier, or top, keep the optimiser from copying a stage's expressions into all their uses.
	with, barrier, top string
	quote              [2]string
	double             string
	// number, date and text read a column, and key gives it in a form that compares exactly.
	number, date, text, textKey string
	ln, join, slice, find       string
	length, parse               string
	literal                     func(string) string

	mostBytes, mostColumns, mostStages int
}

func standardLiteral(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// plain reports whether a text means the same whatever a server's settings for backslashes and encodings.
func plain(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r == '\\' || r < ' ' || r > '~' })
}

const numberPattern = `'^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$'`

var dialects = []dialect{{
	name: "sqlite", label: "SQLite", same: "%s IS %s", with: "MATERIALIZED ", quote: [2]string{`"`, `"`}, double: "REAL",
	// A table that was imported from CSV holds its numbers as text.
	number: "CASE WHEN typeof(%[1]s) IN ('integer', 'real') OR %[1]s GLOB '*[0-9]*' THEN CAST(%[1]s AS REAL) END",
	date:   "julianday(%s) - 2440587.5",
	text:   "CAST(CASE WHEN typeof(%[1]s) = 'real' AND %[1]s = CAST(%[1]s AS INTEGER) THEN CAST(%[1]s AS INTEGER) ELSE %[1]s END AS TEXT)",
	ln:     "LN", join: "(%s || %s)", slice: "SUBSTR(%s, %s, %s)", find: "INSTR(%s, %s)", length: "LENGTH(%s)",
	parse:   "CASE WHEN %[1]s GLOB '*[0-9]*' AND %[1]s NOT GLOB '*[^0-9.eE+-]*' THEN CAST(%[1]s AS REAL) END",
	textKey: "%s COLLATE BINARY", literal: standardLiteral, mostBytes: 64 << 20, mostColumns: 2000, mostStages: 200,
}, {
	name: "postgres", label: "PostgreSQL", lateral: "CROSS JOIN LATERAL", barrier: " OFFSET 0", quote: [2]string{`"`, `"`}, double: "DOUBLE PRECISION",
	number: "NULLIF(CAST(%s AS DOUBLE PRECISION), 'NaN')", date: "EXTRACT(EPOCH FROM CAST(%s AS TIMESTAMP)) / 86400", text: "CAST(%s AS TEXT)",
	ln: "LN", join: "(%s || %s)", slice: "SUBSTR(%s, CAST(%s AS INTEGER), CAST(%s AS INTEGER))", find: "STRPOS(%s, %s)", length: "LENGTH(%s)",
	parse: "CASE WHEN %[1]s ~ " + numberPattern + " THEN CAST(%[1]s AS DOUBLE PRECISION) END", textKey: "%s",
	literal: func(text string) string {
		if strings.Contains(text, `\`) {
			return "E" + standardLiteral(strings.ReplaceAll(text, `\`, `\\`))
		}
		return standardLiteral(text)
	},
	mostBytes: 64 << 20, mostColumns: 1600, mostStages: 200,
}, {
	name: "duckdb", label: "DuckDB", same: "%s IS NOT DISTINCT FROM %s", with: "MATERIALIZED ", quote: [2]string{`"`, `"`}, double: "DOUBLE",
	number: "NULLIF(TRY_CAST(%s AS DOUBLE), CAST('NaN' AS DOUBLE))", date: "EPOCH(TRY_CAST(%s AS TIMESTAMP)) / 86400", text: "CAST(%s AS VARCHAR)",
	ln: "LN", join: "(%s || %s)", slice: "SUBSTR(%s, CAST(%s AS INTEGER), CAST(%s AS INTEGER))", find: "STRPOS(%s, %s)", length: "LENGTH(%s)",
	parse: "TRY_CAST(%s AS DOUBLE)", textKey: "%s", literal: standardLiteral, mostBytes: 64 << 20, mostColumns: 10_000, mostStages: 200,
}, {
	name: "mysql", label: "MySQL", same: "%s <=> %s", barrier: " LIMIT 18446744073709551615", quote: [2]string{"`", "`"}, double: "DOUBLE",
	number: "CAST(%s AS DOUBLE)", date: "TIMESTAMPDIFF(SECOND, '1970-01-01', %s) / 86400e0", text: "CONVERT(%s USING utf8mb4)",
	ln: "LN", join: "CONCAT(%s, %s)", slice: "SUBSTRING(%s, %s, %s)", find: "INSTR(%s, %s)", length: "CHAR_LENGTH(%s)",
	parse: "CASE WHEN %[1]s REGEXP " + numberPattern + " THEN CAST(%[1]s AS DOUBLE) END", textKey: "%s COLLATE utf8mb4_bin",
	literal: func(text string) string {
		if plain(text) {
			return "_utf8mb4" + standardLiteral(text)
		}
		return fmt.Sprintf("_utf8mb4 X'%X'", text)
	},
	mostBytes: 16 << 20, mostColumns: 1000, mostStages: 60,
}, {
	name: "sqlserver", label: "SQL Server", lateral: "CROSS APPLY", top: "TOP (1) ", quote: [2]string{"[", "]"}, double: "FLOAT",
	number: "TRY_CAST(%s AS FLOAT)", date: "DATEDIFF_BIG(SECOND, '19700101', %s) / 86400e0", text: "CAST(%s AS NVARCHAR(4000))",
	ln: "LOG", join: "(%s + %s)", slice: "SUBSTRING(%s, CAST(%s AS INT), CAST(%s AS INT))", find: "CHARINDEX(%[2]s, %[1]s)", length: "(LEN(%s + N'.') - 1)",
	parse: "TRY_CAST(%s AS FLOAT)", textKey: "%s COLLATE Latin1_General_100_BIN2",
	// A backslash before a line break would join the lines.
	literal: func(text string) string {
		return "N" + strings.NewReplacer("\\\n", "\\' + N'\n", "\\\r", "\\' + N'\r").Replace(standardLiteral(text))
	},
	// One expression may hold 65,535 names and constants, which this many bytes cannot pass by much.
	mostBytes: 1 << 20, mostColumns: 1024, mostStages: 200,
}}

// Dialects names the databases.
func Dialects() []string {
	names := make([]string, len(dialects))
	for i := range dialects {
		names[i] = dialects[i].name
	}
	return names
}

func (d *dialect) identifier(name string) string {
	return d.quote[0] + strings.ReplaceAll(name, d.quote[1], d.quote[1]+d.quote[1]) + d.quote[1]
}
