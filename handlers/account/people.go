package account

import (
	"context"
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/account"
)

// PeoplePage lists the users and the open invitations, for an admin.
func (h *Handlers) PeoplePage(w http.ResponseWriter, r *http.Request) error {
	return h.showPeople(w, r, nil)
}

func (h *Handlers) showPeople(w http.ResponseWriter, r *http.Request, made *app.Link) (err error) {
	page := account.PeoplePage{You: db.UserFrom(r.Context()).ID}
	if made != nil {
		page.Made, page.MadeURL = made.Invitation, h.site.URL(r, handlers.InvitationPath(made.Secret))
	}
	if page.Users, err = h.app.Users(r.Context()); err != nil {
		return err
	}
	if page.Invitations, err = h.app.Invitations(r.Context()); err != nil {
		return err
	}
	return handlers.Render(w, r, http.StatusOK, account.People(page))
}

// Invite makes an invitation, and shows its link this once.
func (h *Handlers) Invite(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	link, err := h.app.Invite(r.Context(), sent.Get("role"), sent.Get("note"))
	if err != nil {
		return err
	}
	return h.showPeople(w, r, link)
}

// ResetLink makes a link that sets a user's password, and shows it this once.
func (h *Handlers) ResetLink(w http.ResponseWriter, r *http.Request) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	link, err := h.app.ResetLink(r.Context(), id)
	if err != nil {
		return err
	}
	return h.showPeople(w, r, link)
}

// RevokeInvitation ends a one-time link.
func (h *Handlers) RevokeInvitation(w http.ResponseWriter, r *http.Request) error {
	return h.onID(w, r, h.app.RevokeInvitation, "/people")
}

// SetRole changes what a user may do.
func (h *Handlers) SetRole(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	return h.onID(w, r, func(ctx context.Context, id int64) error { return h.app.SetRole(ctx, id, sent.Get("role")) }, "/people"+views.SavedFragment)
}

// RemoveUser ends an account.
func (h *Handlers) RemoveUser(w http.ResponseWriter, r *http.Request) error {
	return h.onID(w, r, h.app.RemoveUser, "/people")
}
