package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/app"
)

// A row costs hundreds of bytes once it is parsed, however short its JSON, so a request's rows are
// parsed, predicted and answered a block at a time.
const (
	blockRows  = 10_000
	blockCells = 200_000
	// mostPaddedKeys bounds the columns that one block takes over from the others.
	mostPaddedKeys = 2000
)

// rowList is the rows of a request, kept as JSON until they are needed.
type rowList struct {
	text  []byte
	count int
	keys  map[string]bool // that any row has
}

// UnmarshalJSON checks every row, so that a bad one is refused before any is answered.
func (l *rowList) UnmarshalJSON(data []byte) error {
	*l = rowList{text: bytes.Clone(data), keys: map[string]bool{}}
	return l.each(func(row record) error {
		l.count++
		for key := range row {
			if len(l.keys) < mostPaddedKeys {
				l.keys[key] = true
			}
		}
		return nil
	})
}

func (l *rowList) each(use func(record) error) error {
	decoder := json.NewDecoder(bytes.NewReader(l.text))
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('[') {
		return fault.Fieldf("rows", `The rows must be a list. Send {"rows": [{"column": value}]}.`)
	}
	for decoder.More() {
		var row record
		if err := decoder.Decode(&row); err != nil {
			return err
		}
		if err := use(row); err != nil {
			return err
		}
	}
	return nil
}

// blocks passes the rows in order. A column that only other blocks mention is blank in this one, as it
// would be if the rows were read together.
func (l *rowList) blocks(fields int, use func([]map[string]string) error) error {
	size := max(1, min(blockRows, blockCells/max(1, fields, len(l.keys))))
	var block []map[string]string
	left := l.count
	return l.each(func(row record) error {
		block = append(block, row.texts())
		if left--; len(block) < size && left > 0 {
			return nil
		}
		for key := range l.keys {
			if _, given := block[0][key]; !given && l.count > size {
				block[0][key] = ""
			}
		}
		full := block
		block = nil
		return use(full)
	})
}

// sendRows answers as [predictions] describes.
func sendRows(w http.ResponseWriter, r *http.Request, predictor *app.Predictor, rows *rowList, options analysis.PredictOptions) error {
	before := `{"rows":[`
	err := rows.blocks(len(predictor.Info().Fields), func(block []map[string]string) error {
		answers, err := predictor.Records(r.Context(), block, options)
		if err != nil || answers.Rows() == 0 {
			return err
		}
		encoded, err := json.Marshal(answerRows(answers))
		if err != nil {
			return err
		}
		w.Header().Set("Content-Type", "application/json")
		_, err = fmt.Fprintf(w, "%s%s", before, encoded[1:len(encoded)-1])
		before = ","
		return err
	})
	if err != nil {
		return err
	}
	if before != "," {
		return writeJSON(w, ok, predictions{Rows: []answerRow{}})
	}
	_, err = io.WriteString(w, "]}\n")
	return err
}
