package app

import (
	"context"
	"crypto/rand"
	"slices"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// This file keeps an upload for a while, so that a page can show it and ask how to read it.

const (
	holdFor = time.Hour // since its last use
	// mostHeld is for each user. Their files together may take twice the limit on one upload.
	mostHeld = 10
)

// HeldFile is an upload that is not part of any dataset. Only its sender can reach it, and a restart forgets it.
type HeldFile struct {
	Token, Name string
	Destination
	// Problem is why no table was found in it when it was read with Options.
	Problem string
	Options table.ReadOptions

	file    *db.File
	ownerID int64
	expiry  *time.Timer
}

type heldFiles struct {
	sync.Mutex
	files []*HeldFile // oldest first
}

var errNotHeld = fault.New(fault.NotFound, "That upload is no longer here: one is kept for an hour. Send the file again.")

func (a *App) hold(ctx context.Context, h *HeldFile) *HeldFile {
	h.Token, h.ownerID = rand.Text(), db.UserFrom(ctx).ID
	a.putBack(h)
	return h
}

// putBack adds a file to those held, and drops its sender's oldest ones if they have too many.
func (a *App) putBack(h *HeldFile) {
	a.held.Lock()
	defer a.held.Unlock()
	a.held.files = append(a.held.files, h)
	h.expiry = time.AfterFunc(holdFor, func() {
		if a.takeOut(h) {
			h.file.Close()
		}
	})
	count, size := 0, int64(0)
	for i, other := range slices.Backward(slices.Clone(a.held.files)) {
		if other.ownerID != h.ownerID {
			continue
		}
		count++
		if size += other.file.Size(); count > mostHeld || size > 2*a.config.Limits.Bytes {
			other.expiry.Stop()
			other.file.Close()
			a.held.files = slices.Delete(a.held.files, i, i+1)
		}
	}
}

// takeOut reports whether the file was still held. If so, it is now the caller's to close or put back.
func (a *App) takeOut(h *HeldFile) bool {
	a.held.Lock()
	defer a.held.Unlock()
	i := slices.Index(a.held.files, h)
	if i >= 0 {
		h.expiry.Stop()
		a.held.files = slices.Delete(a.held.files, i, i+1)
	}
	return i >= 0
}

// Held finds one of the user's uploads by its token.
func (a *App) Held(ctx context.Context, token string) (*HeldFile, error) {
	a.held.Lock()
	defer a.held.Unlock()
	for _, h := range a.held.files {
		if h.ownerID == db.UserFrom(ctx).ID && h.Token == token {
			h.expiry.Reset(holdFor)
			return h, nil
		}
	}
	return nil, errNotHeld
}

// Unread finds an upload in which no table was found, for someone who may still make a dataset of it.
func (a *App) Unread(ctx context.Context, token string) (*HeldFile, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	return a.Held(ctx, token)
}

// Preview is a file's format and first lines, whether or not a table can be found in it.
type Preview struct {
	Format table.Format
	Lines  []table.SourceRow
}

// PreviewHeld shows a held file. Options that do not fit it are ignored, so that they can be corrected.
func (a *App) PreviewHeld(ctx context.Context, h *HeldFile, options table.ReadOptions) (Preview, error) {
	preview, err := a.preview(ctx, h.file, options)
	if fault.Is(err, fault.Invalid) {
		return a.preview(ctx, h.file, table.ReadOptions{})
	}
	return preview, err
}

// PreviewOriginal shows the file that a version was read from, unless it is too large to open for each visit.
func (a *App) PreviewOriginal(ctx context.Context, version *db.Version, format table.Format) (Preview, error) {
	const largestText, largestOther = 50 << 20, 1 << 20
	plainText := format.Kind == "delimited" && format.Compression == ""
	if format.HeaderRow == 0 || version.FileSize > largestText || !plainText && version.FileSize > largestOther {
		return Preview{}, nil
	}
	file, err := a.Original(ctx, version.ID)
	if err != nil {
		return Preview{}, err
	}
	defer file.Close()
	return a.preview(ctx, file, version.Options)
}

func (a *App) preview(ctx context.Context, file *db.File, options table.ReadOptions) (p Preview, err error) {
	release, err := a.awaitReading(ctx, file)
	if err != nil {
		return p, err
	}
	defer release()
	options.Limits = a.config.Limits
	p.Format, p.Lines, err = table.Preview(ctx, file, file.Size(), options)
	return p, err
}
