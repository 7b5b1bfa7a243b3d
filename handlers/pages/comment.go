package pages

import (
	"context"
	"net/http"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// CommentAdd adds a comment to a run.
func (p *Pages) CommentAdd(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	_, err = p.app.AddComment(r.Context(), runID, r.PostFormValue("text"))
	if refused, ok := refusal(r, err); ok {
		return p.about(w, r, screens.About{Comment: refused})
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(runID, screens.AboutTab)+"#comments")
}

// CommentDelete deletes one.
func (p *Pages) CommentDelete(w http.ResponseWriter, r *http.Request) error {
	return p.removeFromRun(w, r, p.app.DeleteComment, "#comments")
}

// removeFromRun removes what the address names, and goes back to its section of the run's page.
func (p *Pages) removeFromRun(w http.ResponseWriter, r *http.Request, remove func(context.Context, int64) error, section string) error {
	return p.onID(w, r, remove, screens.RunPath(id(r.URL.Query(), "run"), screens.AboutTab)+section)
}
