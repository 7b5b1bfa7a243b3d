package app

import (
	"context"

	"github.com/foldwise/foldwise/db"
)

// Activity lists who shared, downloaded, deleted or changed access, for an admin.
func (a *App) Activity(ctx context.Context, q db.EventQuery) (db.List[db.Event], error) {
	if err := MayManage(ctx); err != nil {
		return db.List[db.Event]{}, err
	}
	return a.store.Events(ctx, q)
}

// RecordDownload logs that the user was sent a file. source says where it came from.
func (a *App) RecordDownload(ctx context.Context, fileName, source string) error {
	return a.store.Record(ctx, db.Downloaded, "Downloaded "+db.FitName(fileName)+" from "+db.FitName(source))
}
