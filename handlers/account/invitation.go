package account

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/account"
)

// InvitationPage shows a one-time link's form. Looking does not use the link up, since mail and
// chat programs look too.
func (h *Handlers) InvitationPage(w http.ResponseWriter, r *http.Request) error {
	form, err := h.invitationForm(r)
	if err != nil {
		return err
	}
	return handlers.Render(w, r, http.StatusOK, account.Invitation(form, account.Mistake{}))
}

// AcceptInvitation makes the account or sets the password, and signs its owner in.
func (h *Handlers) AcceptInvitation(w http.ResponseWriter, r *http.Request) error {
	form, err := h.invitationForm(r)
	if err != nil {
		return err
	}
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	form.Name = sent.Get("name")
	var user *db.User
	password, err := h.store.HashPassword(sent.Get("password"))
	if err == nil {
		user, err = h.store.AcceptInvitation(r.Context(), form.Secret, db.Account{Name: form.Name, Password: password})
	}
	if err != nil {
		return again(w, r, err, func(m account.Mistake) templ.Component { return account.Invitation(form, m) })
	}
	return h.admit(w, r, user.ID, "/")
}

func (h *Handlers) invitationForm(r *http.Request) (form account.InvitationForm, err error) {
	form.Secret, form.Provider = chi.URLParam(r, "secret"), h.provider.name()
	form.Invitation, err = h.store.Invitation(r.Context(), form.Secret)
	return form, err
}
