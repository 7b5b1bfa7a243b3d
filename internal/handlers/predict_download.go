package handlers

import (
	"io"
	"net/http"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// mostWorkbookCells bounds the memory of predictions that are gathered for a workbook.
const mostWorkbookCells = 5_000_000

// SendPredictions answers a file of new rows: in CSV a block at a time, or in xlsx all at once.
func (a *App) SendPredictions(w http.ResponseWriter, r *http.Request, runID int64, rows io.Reader, options analysis.PredictOptions, format string) error {
	model, err := a.Model(r.Context(), runID)
	if err != nil {
		return err
	}
	name := "predictions"
	if model.Info().Outcome == "" {
		name = "prepared"
	}
	switch format {
	case "", "csv":
		return a.PredictFile(r.Context(), runID, rows, options, streamCSV(w, r, name))
	case "xlsx":
		var all gathered
		if err := a.PredictFile(r.Context(), runID, rows, options, all.add); err != nil {
			return err
		}
		return sendWorkbook(w, name, all.table())
	}
	return unknownFormat(format)
}

func streamCSV(w http.ResponseWriter, r *http.Request, name string) func(*table.Table) error {
	write := writeOptions(r)
	return func(block *table.Table) error {
		if !write.NoHeader {
			Attach(w, name+".csv", csvType)
		}
		err := table.WriteCSV(w, block, write)
		write.NoHeader = true
		return err
	}
}

// gathered is consecutive blocks of rows with the same columns. Each block numbers its own
// labels, so they are kept as text until the end.
type gathered struct {
	columns []*table.Column
	labels  [][]string
	cells   int
}

func (g *gathered) add(block *table.Table) error {
	if g.cells += block.Rows() * len(block.Columns); g.cells > mostWorkbookCells {
		return fault.New(fault.TooLarge, "A workbook of predictions can have up to %s. Ask for CSV, which has no such limit.", report.Count(mostWorkbookCells, "cell"))
	}
	for j, c := range block.Columns {
		if j == len(g.columns) {
			g.columns, g.labels = append(g.columns, &table.Column{Name: c.Name, Type: c.Type}), append(g.labels, nil)
		}
		if !c.Labelled() {
			g.columns[j].Numbers = append(g.columns[j].Numbers, c.Numbers...)
			continue
		}
		for row := range block.Rows() {
			g.labels[j] = append(g.labels[j], c.Label(row))
		}
	}
	return nil
}

func (g *gathered) table() *table.Table {
	t := &table.Table{Columns: g.columns}
	for j, c := range g.columns {
		if c.Labelled() {
			t.Columns[j] = table.NewLabels(c.Name, g.labels[j])
			t.Columns[j].Type = c.Type
		}
	}
	return t
}
