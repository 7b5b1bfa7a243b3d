package web

import "strings"

// level is the least that a route asks of a visitor.
type level int

const (
	anyone   level = iota
	signedIn       // a viewer
	creator        // any member
	owner          // the member whose thing it is
	manager        // an admin
)

// rules is who may use each route, written down apart from the code that enforces it. A GET that
// is not here is for anyone signed in. Any other route must be here. "~" stands for /api/v1.
var rules = map[level][]string{
	anyone: {
		"GET /healthz", "GET /static/*",
		"GET /sign-in", "POST /sign-in", "GET /sign-in/oidc", "GET /sign-in/oidc/callback",
		"GET /invite/{secret}", "POST /invite/{secret}",
	},
	signedIn: {
		"POST /models/{name}/score", "POST /models/{name}/score/file", "POST ~/models/{name}/predict",
		"POST /runs/{id}/predict", "POST ~/runs/{id}/predict", "POST ~/runs/{id}/what-if",
		"POST /runs/{id}/star", "POST /runs/{id}/what-if",
		"POST /sign-out", "POST /account/password", "POST /account/tokens", "POST ~/tokens",
		"POST /account/tokens/{id}/revoke", "DELETE ~/tokens/{id}",
	},
	creator: {
		"POST /runs/{id}/serve", "POST /models/{name}", "POST /models/{name}/retrain", "POST /models/{name}/outcomes", "POST /models/{name}/delete",
		"PUT ~/models/{name}", "DELETE ~/models/{name}", "POST ~/models/{name}/retrain", "POST ~/models/{name}/outcomes",
		"POST /samples/{sample}", "POST /samples/{sample}/run", "POST ~/samples/{sample}",
		"GET /simulations", "POST /simulations", "POST ~/simulations",
		"POST /datasets", "POST /datasets/paste", "GET /uploads/{token}", "POST /uploads/{token}", "POST ~/datasets",
		"POST /datasets/{id}/quick", "GET /datasets/{id}/new", "GET /datasets/{id}/new/{kind}",
		"POST /datasets/{id}/new/{kind}", "POST /datasets/{id}/new/{kind}/check", "POST ~/runs", "POST ~/runs/check",
		"POST /runs/import", "POST /runs/{id}/continue", "POST /runs/{id}/rerun", "POST /runs/{id}/decide", "POST /runs/{id}/dataset", "POST /runs/{id}/comments",
		"POST ~/runs/import", "POST ~/runs/{id}/continue", "POST ~/runs/{id}/rerun", "POST ~/runs/{id}/dataset", "POST ~/runs/{id}/comments",
		"POST /datasets/{id}/shape/preview",
		"POST /runs/{id}/matched/dataset", "POST ~/runs/{id}/matched/dataset",
		"POST /projects", "POST ~/projects", "POST /bin/empty", "DELETE ~/bin",
	},
	owner: {
		"POST /datasets/{id}/reading", "POST /datasets/{id}/correct", "POST /datasets/{id}/column", "POST /datasets/{id}/file", "POST /datasets/{id}/settings", "POST /datasets/{id}/delete",
		"POST ~/datasets/{id}/reread", "POST ~/datasets/{id}/versions", "PATCH ~/datasets/{id}", "DELETE ~/datasets/{id}",
		"POST /runs/{id}/about", "POST /runs/{id}/threshold", "PATCH ~/runs/{id}",
		"POST /runs/{id}/cancel", "POST /runs/{id}/stop", "POST /runs/{id}/delete", "POST /runs/{id}/restore",
		"POST ~/runs/{id}/cancel", "POST ~/runs/{id}/stop", "DELETE ~/runs/{id}", "POST ~/runs/{id}/restore",
		"POST /datasets/{id}/restore", "POST ~/datasets/{id}/restore", "GET /shares/preview",
		"POST /datasets/{id}/shape", "POST ~/datasets/{id}/shape",
		"POST /projects/{id}/access", "PUT ~/projects/{id}/access",
		"POST /runs/{id}/erase", "POST /datasets/{id}/erase", "DELETE ~/bin/runs/{id}", "DELETE ~/bin/datasets/{id}",
		"POST /comments/{id}/delete", "DELETE ~/comments/{id}",
		"POST /shares", "POST /shares/{id}/revoke", "POST ~/shares", "DELETE ~/shares/{id}",
		"POST /projects/{id}", "POST /projects/{id}/datasets", "POST /projects/{id}/delete", "PUT ~/projects/{id}", "DELETE ~/projects/{id}",
	},
	manager: {
		"GET /workers", "GET /activity", "GET ~/activity",
		"GET /people", "POST /people/invitations", "POST /people/invitations/{id}/revoke",
		"POST /people/{id}/role", "POST /people/{id}/reset", "POST /people/{id}/remove",
		"GET ~/users", "PATCH ~/users/{id}", "DELETE ~/users/{id}", "POST ~/users/{id}/reset",
		"GET ~/invitations", "POST ~/invitations", "DELETE ~/invitations/{id}",
	},
}

// isSharePage holds for the routes that a share link's token opens, and that do nothing without it.
func isSharePage(route string) bool { return strings.HasPrefix(route, "GET /s/{token}") }

// jsonBodies are well-formed requests, so that a refusal is for want of rights. {dataset} and {run}
// are filled in.
var jsonBodies = map[string]string{
	"POST ~/datasets/{id}/shape":   `{"steps": []}`,
	"PUT ~/models/{name}":          `{"run": {served}}`,
	"POST ~/models/{name}/predict": oneRow,
	"POST ~/runs":                  `{"dataset": {dataset}, "spec": ` + lineSpec + `}`,
	"POST ~/runs/check":            `{"dataset": {dataset}, "spec": ` + lineSpec + `}`,
	"POST ~/runs/{id}/predict":     oneRow,
	"POST ~/runs/{id}/what-if":     `{"row": {"x": 1}}`,
	"POST ~/runs/{id}/comments":    `{"text": "Hello."}`,
	"POST ~/datasets/{id}/reread":  `{}`,
	"POST ~/simulations":           `{"sample": "LPH07_1", "rows": 5}`,
	"POST ~/shares":                `{"runs": [{run}]}`,
	"POST ~/invitations":           `{"role": "viewer"}`,
	"PUT ~/projects/{id}/access":   `{"private": false}`,
	"PATCH ~/users/{id}":           `{"role": "viewer"}`,
}

// formFields has what any page's form needs.
var formFields = []string{
	"name", "x", "text", "Hello.", "role", "viewer", "run", "{run}", "days", "1", "outcome", "y", "type", "number",
	"cells", "x\n1\n2\n", "spec", lineSpec, "despite_runs", "true", "threshold", "0", "capacity", "10", "dataset", "{dataset}",
}

// takesFile lists the routes that want a multipart form.
var takesFile = []string{
	"POST /models/{name}/score/file", "POST /models/{name}/outcomes", "POST ~/models/{name}/outcomes",
	"POST /datasets", "POST /datasets/{id}/file", "POST /runs/import", "POST /runs/{id}/predict",
	"POST ~/datasets", "POST ~/datasets/{id}/versions", "POST ~/runs/import",
}
