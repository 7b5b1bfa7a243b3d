package account

import (
	"net/http"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/account"
)

// AccountPage shows the user's password form and API tokens.
func (h *Handlers) AccountPage(w http.ResponseWriter, r *http.Request) error {
	return h.showAccount(w, r, account.Own{PasswordChanged: r.URL.Query().Has("changed")}, nil)
}

// showAccount shows the page, with the error of one of its forms if there is one.
func (h *Handlers) showAccount(w http.ResponseWriter, r *http.Request, page account.Own, mistake error) (err error) {
	page.User, page.API = db.UserFrom(r.Context()), h.site.URL(r, "/api/v1")
	if page.Services, err = h.app.Services(r.Context()); err != nil {
		return err
	}
	if page.Tokens, err = h.app.Tokens(r.Context()); err != nil {
		return err
	}
	if mistake != nil {
		return again(w, r, mistake, func(m account.Mistake) templ.Component { return account.Account(page, m) })
	}
	return handlers.Render(w, r, http.StatusOK, account.Account(page, account.Mistake{}))
}

// ChangePassword ends all the user's sign-ins, and starts a new one for this browser.
func (h *Handlers) ChangePassword(w http.ResponseWriter, r *http.Request) error {
	user, err := app.AccountHolder(r.Context())
	if err != nil {
		return err
	}
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	if h.attempts.tooMany(w, r, user.Name) {
		return handlers.ErrTooOften
	}
	proven, err := h.store.UserOfPassword(r.Context(), user.Name, sent.Get("current"))
	if err != nil {
		return err
	}
	if proven.ID != user.ID {
		return h.showAccount(w, r, account.Own{}, fault.Fieldf("current", "That is not your present password. Try again."))
	}
	password, err := h.store.HashPassword(sent.Get("password"))
	if err != nil {
		return h.showAccount(w, r, account.Own{}, err)
	}
	if err := h.store.SetPassword(r.Context(), user.ID, password); err != nil {
		return err
	}
	return h.admit(w, r, user.ID, "/account?changed")
}

// AddToken makes an API token, and shows it this once.
func (h *Handlers) AddToken(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	_, secret, err := h.app.AddToken(r.Context(), sent.Get("name"), sent.Get("model"))
	return h.showAccount(w, r, account.Own{NewToken: secret}, err)
}

// RevokeToken ends an API token.
func (h *Handlers) RevokeToken(w http.ResponseWriter, r *http.Request) error {
	return h.onID(w, r, h.app.RevokeToken, "/account")
}
