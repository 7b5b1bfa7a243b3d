package web

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/account"
	"github.com/foldwise/foldwise/handlers/pages"
	"github.com/foldwise/foldwise/handlers/results"
	"github.com/foldwise/foldwise/static"
)

// routes lists every route outside the API, whose own list also makes its OpenAPI document. Only
// those on public can be reached without signing in.
func (s *Server) routes(public, private chi.Router, metrics http.Handler) {
	public.Get("/static/*", static.Handler().ServeHTTP)
	private.Get(metricsPath, metrics.ServeHTTP)
	s.accountRoutes(public, private)
	s.resultRoutes(public, private)
	s.pageRoutes(private)
	s.serviceRoutes(private)
}

// serviceRoutes lists the pages of models in service, and of exports.
func (s *Server) serviceRoutes(private chi.Router) {
	p := pages.New(s.site)
	private.Get("/runs/{id}/use", s.page(p.RunUse))
	private.Get("/runs/{id}/export", s.page(p.RunExport))
	private.Post("/runs/{id}/serve", s.page(p.RunServe))
	private.Get("/models", s.page(p.ServiceList))
	private.Get("/models/{name}", s.page(p.ServiceShow))
	private.Post("/models/{name}", s.page(p.ServiceChange))
	private.Get("/models/{name}/swap", s.page(p.ServiceSwap))
	private.Post("/models/{name}/retrain", s.page(p.ServiceRetrain))
	private.Post("/models/{name}/outcomes", s.page(p.ServiceOutcomes))
	private.Post("/models/{name}/delete", s.page(p.ServiceRetire))
	private.Get("/models/{name}/score", s.page(p.ServiceScore))
	private.Post("/models/{name}/score", s.page(p.ServiceScore))
	private.Post("/models/{name}/score/file", s.page(p.ServiceScoreFile))
}

// accountRoutes lists the pages for signing in and for managing accounts.
func (s *Server) accountRoutes(public, private chi.Router) {
	h := account.New(s.site, s.store, s.config.OIDC)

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

// resultRoutes lists the pages that show results beyond a run's own tabs.
func (s *Server) resultRoutes(public, private chi.Router) {
	h := results.New(s.site)
	public.Get("/s/{token}", s.page(h.Shared))
	private.Get("/shares/preview", s.page(h.SharePreview))
	private.Get("/compare", s.page(h.Compare))
	private.Get("/runs/{id}/report", s.page(h.Report))
	private.Get("/runs/{id}/brief", s.page(h.Brief))
	private.Get("/runs/{id}/present", s.page(h.Present))
	private.Post("/runs/{id}/decide", s.page(h.Decide))
	private.Post("/runs/{id}/threshold", s.page(h.ThresholdSave))
}

// pageRoutes lists the pages of datasets, analyses, runs and projects.
func (s *Server) pageRoutes(private chi.Router) {
	p := pages.New(s.site)
	private.Get("/", s.page(p.Home))
	private.Get("/manual", s.page(p.ManualContents))
	private.Get("/manual/*", s.page(p.ManualPage))
	private.Get("/glossary", s.page(p.Glossary))
	private.Get("/workers", s.page(p.Workers))
	private.Post("/samples/{sample}", s.page(p.SampleOpen))
	private.Post("/samples/{sample}/run", s.page(p.SampleRun))
	private.Get("/simulations", s.page(p.SimulationForm))
	private.Post("/simulations", s.page(p.SimulationAdd))

	private.Get("/datasets", s.page(p.DatasetList))
	private.Post("/datasets", s.page(p.DatasetUpload))
	private.Post("/datasets/paste", s.page(p.DatasetPaste))
	private.Get("/datasets/{id}", s.page(p.DatasetColumns))
	private.Get("/datasets/{id}/rows", s.page(p.DatasetRows))
	private.Get("/datasets/{id}/shape", s.page(p.DatasetShape))
	private.Post("/datasets/{id}/shape", s.page(p.DatasetShapeSave))
	private.Post("/datasets/{id}/shape/preview", s.page(p.DatasetShapePreview))
	private.Get("/datasets/{id}/plots", s.page(p.DatasetPlots))
	private.Get("/datasets/{id}/runs", s.page(p.DatasetRuns))
	private.Get("/datasets/{id}/table", s.page(p.DatasetTable))
	private.Get("/datasets/{id}/original", s.page(p.DatasetOriginal))
	private.Get("/datasets/{id}/reading", s.page(p.DatasetReading))
	private.Post("/datasets/{id}/reading", s.page(p.DatasetReread))
	private.Post("/datasets/{id}/correct", s.page(p.DatasetCorrect))
	private.Get("/uploads/{token}", s.page(p.UploadShow))
	private.Post("/uploads/{token}", s.page(p.UploadRead))
	private.Get("/datasets/{id}/column", s.page(p.ColumnShow))
	private.Post("/datasets/{id}/column", s.page(p.ColumnSave))
	private.Post("/datasets/{id}/file", s.page(p.DatasetReplace))
	private.Get("/datasets/{id}/settings", s.page(p.DatasetSettings))
	private.Post("/datasets/{id}/settings", s.page(p.DatasetSave))
	private.Post("/datasets/{id}/delete", s.page(p.DatasetDelete))

	private.Post("/datasets/{id}/quick", s.page(p.AnalysisQuick))
	private.Get("/datasets/{id}/new", s.page(p.AnalysisChoose))
	private.Get("/datasets/{id}/new/{kind}", s.page(p.AnalysisForm))
	private.Post("/datasets/{id}/new/{kind}", s.page(p.AnalysisStart))
	private.Post("/datasets/{id}/new/{kind}/check", s.page(p.AnalysisCheck))

	private.Get("/runs", s.page(p.History))
	private.Post("/runs/import", s.page(p.RunImport))
	private.Get("/runs/{id}", s.page(p.RunShow))
	private.Get("/runs/{id}/{tab}", s.page(p.RunShow))
	private.Get("/runs/{id}/progress", s.page(p.RunProgress))
	private.Get("/runs/{id}/method", s.page(p.RunMethod))
	private.Get("/runs/{id}/about", s.page(p.RunAbout))
	private.Post("/runs/{id}/about", s.page(p.RunSave))
	private.Post("/runs/{id}/cancel", s.page(p.RunCancel))
	private.Post("/runs/{id}/stop", s.page(p.RunStop))
	private.Post("/runs/{id}/continue", s.page(p.RunContinue))
	private.Post("/runs/{id}/rerun", s.page(p.RunAgain))
	private.Post("/runs/{id}/star", s.page(p.RunStar))
	private.Post("/runs/{id}/delete", s.page(p.RunDelete))
	private.Post("/runs/{id}/restore", s.page(p.RunRestore))
	private.Get("/runs/{id}/curves", s.page(p.RunCurves))
	private.Get("/runs/{id}/draws", s.page(p.RunDraws))
	private.Get("/runs/{id}/bundle", s.page(p.RunBundle))
	private.Get("/runs/{id}/table", s.page(p.RunTable))
	private.Post("/runs/{id}/dataset", s.page(p.RunKeepTable))
	private.Get("/runs/{id}/matched", s.page(p.RunMatched))
	private.Post("/runs/{id}/matched/dataset", s.page(p.RunKeepMatched))
	private.Get("/runs/{id}/predict", s.page(p.PredictShow))
	private.Post("/runs/{id}/what-if", s.page(p.PredictWhatIf))
	private.Post("/runs/{id}/predict", s.page(p.PredictFile))
	private.Get("/runs/{id}/answers/{token}", s.page(p.AnswersShow))
	private.Get("/runs/{id}/answers/{token}/file", s.page(p.AnswersFile))

	private.Post("/runs/{id}/comments", s.page(p.CommentAdd))
	private.Post("/comments/{id}/delete", s.page(p.CommentDelete))
	private.Get("/shares", s.page(p.ShareList))
	private.Post("/shares", s.page(p.ShareAdd))
	private.Post("/shares/{id}/revoke", s.page(p.ShareRevoke))

	private.Get("/projects", s.page(p.ProjectList))
	private.Post("/projects", s.page(p.ProjectAdd))
	private.Get("/projects/{id}", s.page(p.ProjectShow))
	private.Post("/projects/{id}", s.page(p.ProjectSave))
	private.Post("/projects/{id}/datasets", s.page(p.ProjectTake))
	private.Post("/projects/{id}/delete", s.page(p.ProjectDelete))
	private.Post("/projects/{id}/access", s.page(p.ProjectAccess))

	private.Get("/bin", s.page(p.Bin))
	private.Post("/bin/empty", s.page(p.BinEmpty))
	private.Post("/runs/{id}/erase", s.page(p.RunErase))
	private.Post("/datasets/{id}/erase", s.page(p.DatasetErase))
	private.Post("/datasets/{id}/restore", s.page(p.DatasetRestore))
	private.Get("/activity", s.page(p.Activity))
}
