package analytics

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/onnx"
	"github.com/foldwise/foldwise/analytics/internal/shaping"
	"github.com/foldwise/foldwise/analytics/internal/sqlgen"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/task"
)

// ExportOptions says how a model is to be written for another program.
type ExportOptions struct {
	// Format is "sql" or "onnx".
	Format string
	// Dialect and Table are for SQL: the database, and the table or view that holds the new rows.
	Dialect, Table string
	// Model, Level and Threshold are as in [analysis.PredictOptions].
	Model            string
	Level, Threshold float64
}

// Export writes one of the bundle's models as a SELECT statement or as an ONNX file, which gives the model's own
// predictions from raw columns. It writes nothing if the model cannot be exported.
func (b *Bundle) Export(w io.Writer, o ExportOptions) error {
	if err := o.check(); err != nil {
		return err
	}
	plain := *b
	plain.Threshold = 0
	model, err := plain.Model()
	if err != nil {
		return err
	}
	options, err := settle(model.Info(), analysis.PredictOptions{Model: o.Model, Level: o.Level, Threshold: cmp.Or(o.Threshold, b.Threshold)})
	if err != nil {
		return err
	}
	file, err := o.write(model, options)
	if unsupported, ok := errors.AsType[*graph.UnsupportedError](err); ok {
		return fault.Fieldf("model", "%s cannot be exported as %s, because of %s. %s", cmp.Or(options.Model, "This model"), strings.ToUpper(o.Format),
			unsupported.What, b.nearestExport(model, o, options))
	} else if err != nil {
		return err
	}
	_, err = w.Write(file)
	return err
}

func (o *ExportOptions) check() error {
	switch dialects := sqlgen.Dialects(); {
	case o.Format == "onnx":
	case o.Format != "sql":
		return fault.Fieldf("format", "The format must be sql or onnx, not %q.", o.Format)
	case !slices.Contains(dialects, o.Dialect):
		return fault.Fieldf("dialect", "SQL needs a dialect: %s.%s", strings.Join(dialects, ", "), fault.Suggest(o.Dialect, dialects))
	case slices.Contains(strings.Split(o.Table, "."), "") || strings.ContainsRune(o.Table, 0):
		return fault.Fieldf("table", "SQL needs the name of the table that holds the new rows, such as customers or sales.customers.")
	}
	return nil
}

func (o *ExportOptions) write(model analysis.Model, options analysis.PredictOptions) (file []byte, err error) {
	var p graph.Program
	columns := compute.Symbols{}
	for _, field := range model.Info().Fields {
		columns[field.Name] = compute.InputSymbol(field)
		p.Inputs = append(p.Inputs, columns[field.Name].Node)
	}
	err = task.Safely(func() (err error) {
		if shaped, ok := model.(*shaping.Model); ok {
			columns, model = shaped.Express(columns), shaped.Model
		}
		predictor, ok := model.(*workflow.Predictor)
		if !ok {
			return &graph.UnsupportedError{What: "its kind of analysis: only a model that predicts a column with the usual methods can be"}
		}
		if p.Outputs = predictor.Express(columns, options); o.Format == "onnx" {
			file, err = onnx.Model(p, Version())
			return err
		}
		text, err := sqlgen.Select(p, o.Dialect, o.Table)
		file = []byte(text)
		return err
	})
	return file, err
}

// nearestExport names the best of the run's other models that can be exported.
func (b *Bundle) nearestExport(model analysis.Model, o ExportOptions, options analysis.PredictOptions) string {
	var ranked []string
	if result, err := b.Result(); err == nil {
		if scored, ok := result.(scorecard.Scored); ok {
			for _, m := range scored.Scoreboard().Ranked() {
				ranked = append(ranked, m.Name)
			}
		}
	}
	offered, refused := model.Info().Models, options.Model
	for _, options.Model = range slices.Concat(ranked, offered) {
		if options.Model == refused || options.Model == workflow.Baseline || !slices.Contains(offered, options.Model) {
			continue
		}
		if _, err := o.write(model, options); err == nil {
			return "The best of the run's models that can be is " + options.Model + "."
		}
	}
	return "No other model of this run can be. Predict through the API, or run again with a linear or a tree model."
}
