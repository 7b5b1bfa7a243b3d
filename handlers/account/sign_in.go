package account

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/account"
)

// SignInPage asks for a name and a password.
func (h *Handlers) SignInPage(w http.ResponseWriter, r *http.Request) error {
	next := ownPath(r.URL.Query().Get("next"))
	if db.UserFrom(r.Context()).SignedIn() {
		return h.redirect(w, next)
	}
	return h.showSignIn(w, r, http.StatusOK, account.SignInForm{Next: next})
}

// SignIn checks a name and a password.
func (h *Handlers) SignIn(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	form := account.SignInForm{Name: sent.Get("name"), Next: ownPath(sent.Get("next"))}
	if h.attempts.tooMany(w, r, form.Name) {
		problem := handlers.Describe(handlers.ErrTooOften)
		form.Error = problem.Message
		return h.showSignIn(w, r, problem.Status, form)
	}
	user, err := h.store.UserOfPassword(r.Context(), form.Name, sent.Get("password"))
	if err != nil {
		return err
	}
	if !user.SignedIn() {
		form.Error = "That name and password do not match. Try again, or ask an admin for a link to reset your password."
		return h.showSignIn(w, r, http.StatusUnprocessableEntity, form)
	}
	return h.admit(w, r, user.ID, form.Next)
}

func (h *Handlers) showSignIn(w http.ResponseWriter, r *http.Request, status int, form account.SignInForm) error {
	anyone, err := h.store.HasUsers(r.Context())
	if err != nil {
		return err
	}
	form.NoUsers, form.Provider = !anyone, h.provider.name()
	return handlers.Render(w, r, status, account.SignIn(form))
}

// SignOut ends this browser's sign-in.
func (h *Handlers) SignOut(w http.ResponseWriter, r *http.Request) error {
	if err := h.endSignIn(r); err != nil {
		return err
	}
	h.setCookie(w, r, signInCookie, "", 0)
	return h.redirect(w, "/sign-in")
}
