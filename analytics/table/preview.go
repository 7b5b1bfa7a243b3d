package table

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/delimited"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// Preview gives what can be told of a file without finding its table: its format, and its first lines
// as they stand. It serves to correct a reading, also one that [Read] refuses. A format that has its
// own column names, such as Parquet, gives no lines.
func Preview(ctx context.Context, src io.ReaderAt, size int64, o ReadOptions) (Format, []SourceRow, error) {
	const mostLines, mostCharacters = 20, 200
	d, err := openSource(ctx, src, size, o)
	if err != nil {
		return Format{}, nil, err
	}
	var lines []SourceRow
	if d.Format.Kind == "delimited" {
		for i, line := range delimited.Lines(d.head, mostLines) {
			lines = append(lines, SourceRow{Line: i + 1, Text: scan.Clip(line, mostCharacters)})
		}
	} else if d.Source.Shape().Names == nil {
		err = source.Walk(d.Source, func(line int, cells [][]byte) error {
			if lines = append(lines, SourceRow{Line: line, Text: scan.RowText(cells)}); len(lines) == mostLines {
				return source.ErrStop
			}
			return nil
		})
	}
	if !slices.ContainsFunc(lines, func(line SourceRow) bool { return strings.TrimSpace(line.Text) != "" }) {
		lines = nil
	}
	return d.Format, lines, err
}
