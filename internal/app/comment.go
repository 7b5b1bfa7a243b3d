package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// Comments lists a run's comments, oldest first.
func (a *App) Comments(ctx context.Context, runID int64) ([]db.Comment, error) {
	if _, err := a.Run(ctx, runID); err != nil {
		return nil, err
	}
	return a.store.Comments(ctx, runID)
}

// AddComment comments on anyone's run.
func (a *App) AddComment(ctx context.Context, runID int64, text string) (*db.Comment, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	if _, err := a.store.Run(ctx, runID); err != nil {
		return nil, err
	}
	text, err := db.CleanText("text", text)
	if err != nil {
		return nil, err
	}
	if text == "" {
		return nil, fault.Fieldf("text", "The comment is empty. Type something.")
	}
	return a.store.AddComment(ctx, db.Comment{RunID: runID, AuthorID: db.UserFrom(ctx).ID, Text: text})
}

// DeleteComment deletes a comment.
func (a *App) DeleteComment(ctx context.Context, id int64) error {
	comment, err := read(ctx, a.store.Comment, id)
	if err != nil {
		return err
	}
	if err := mayChange(ctx, "comment", comment.AuthorID); err != nil {
		return err
	}
	return a.store.DeleteComment(ctx, id)
}
