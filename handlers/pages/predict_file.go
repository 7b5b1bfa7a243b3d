package pages

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
)

// PredictFile takes a file of new rows. It answers with a download, unless the form asks to review the answers first.
func (p *Pages) PredictFile(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	request, err := p.fileRequest(r, runID, file.Fields)
	if err != nil {
		return err
	}
	if !file.Fields.Has("review") {
		request.Rows = file
		return p.site.SendPredictions(w, r, request, cmp.Or(file.Fields.Get("format"), screens.FormatLike(file.Name)))
	}
	held, err := p.app.HoldNewRows(r.Context(), runID, file.Name, file)
	if err != nil {
		return err
	}
	file.Fields.Del("review")
	return p.redirect(w, r, here(screens.RunPath(runID, "answers", held.Token), file.Fields).String())
}

func (p *Pages) fileRequest(r *http.Request, runID int64, values url.Values) (request app.FileRequest, err error) {
	if request.By, err = p.app.Predictor(r.Context(), runID); err != nil {
		return request, err
	}
	if request.Options, err = predictOptions(values); err != nil {
		return request, err
	}
	request.Read, err = handlers.ReadOptions(values)
	return request, err
}

func (p *Pages) heldRequest(r *http.Request) (request app.FileRequest, err error) {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return request, err
	}
	held, err := p.app.Held(r.Context(), chi.URLParam(r, "token"))
	if err != nil {
		return request, err
	}
	request, err = p.fileRequest(r, runID, r.URL.Query())
	request.Held = held
	return request, err
}

// AnswersShow counts the rows of a file in and out, and previews their answers.
func (p *Pages) AnswersShow(w http.ResponseWriter, r *http.Request) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	request, err := p.heldRequest(r)
	if request.Held == nil {
		return err
	}
	page := screens.Answers{
		Predict: screens.Predict{Run: screens.Run{Run: run}}, FileName: request.Held.Name, Token: request.Held.Token,
		Query: r.URL.Query(), Form: screens.ReadingForm{Chosen: request.Read},
	}
	if err == nil {
		page.Review, err = p.app.ReviewAnswers(r.Context(), request)
	}
	refused, ok := refusal(r, err)
	if !ok && err != nil {
		return err
	} else if !ok {
		page.Form.Found = page.Review.Reading.Format
		return render(w, r, page.Page())
	}
	// A file that cannot be opened at all has only its message.
	preview, _ := p.app.PreviewHeld(r.Context(), request.Held, request.Read)
	page.Form.Found, page.Form.Lines = preview.Format, preview.Lines
	page.Form.Refusal = screens.Refusal{Message: refused.Message}
	return render(w, r, page.Page())
}

// AnswersFile downloads the answers to a file that is being reviewed.
func (p *Pages) AnswersFile(w http.ResponseWriter, r *http.Request) error {
	request, err := p.heldRequest(r)
	if err != nil {
		return err
	}
	return p.site.SendPredictions(w, r, request, r.URL.Query().Get("format"))
}
