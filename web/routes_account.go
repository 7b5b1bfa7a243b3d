package web

import (
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/account"
)

// accountRoutes lists the pages for signing in and for managing accounts.
func (s *Server) accountRoutes(public, private chi.Router) {
	h := account.New(s.app, s.store, s.config.OIDC)

	public.Get("/sign-in", s.page(h.SignInPage))
	public.Post("/sign-in", s.page(h.SignIn))
	public.Get("/sign-in/oidc", s.page(h.StartOIDC))
	public.Get(account.CallbackPath, s.page(h.FinishOIDC))
	public.Get("/invite/{secret}", s.page(h.InvitationPage))
	public.Post("/invite/{secret}", s.page(h.AcceptInvitation))

	private.Post("/sign-out", s.page(h.SignOut))
	private.Get("/account", s.page(h.AccountPage))
	private.Post("/account/password", s.page(h.ChangePassword))
	private.Post("/account/tokens", s.page(h.AddToken))
	private.Post("/account/tokens/{id}/revoke", s.page(h.RevokeToken))

	private.Get("/people", s.page(h.PeoplePage))
	private.Post("/people/invitations", s.page(h.Invite))
	private.Post("/people/invitations/{id}/revoke", s.page(h.RevokeInvitation))
	private.Post("/people/{id}/role", s.page(h.SetRole))
	private.Post("/people/{id}/reset", s.page(h.ResetLink))
	private.Post("/people/{id}/remove", s.page(h.RemoveUser))
}
