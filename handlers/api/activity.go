package api

import (
	"context"

	"github.com/foldwise/foldwise/db"
)

type activityInput struct {
	Paging
	Action string `query:"action" enum:"share,download,delete,access"`
	User   int64  `query:"user"`
}

func (a *api) listActivity(ctx context.Context, in *activityInput) (list[db.Event], error) {
	page, err := in.page()
	if err != nil {
		return list[db.Event]{}, err
	}
	found, err := a.app.Activity(ctx, db.EventQuery{Action: db.Action(in.Action), UserID: in.User, Page: page})
	return converted(found, func(e *db.Event) db.Event { return *e }), err
}
