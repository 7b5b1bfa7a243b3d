// Package account holds the pages for signing in, joining, and managing accounts.
//
// It is the application's wiring, not an API: its names may change in any release.
package account

import (
	"fmt"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
)

// Mistake is what was wrong with a form that is shown again.
type Mistake struct{ Field, Message string }

// mark puts the mistake beside its field.
func (m Mistake) mark(f views.Field) views.Field {
	if f.Name == m.Field {
		f.Error = m.Message
	}
	return f
}

func required(autocomplete string) templ.Attributes {
	return templ.Attributes{"required": true, "autocomplete": autocomplete}
}

func focused(attrs templ.Attributes) templ.Attributes {
	attrs["autofocus"] = true
	return attrs
}

func newPassword(label string) views.Field {
	attrs := required("new-password")
	attrs["minlength"] = fmt.Sprint(db.ShortestPassword)
	return views.Field{
		Name: "password", Label: label, Type: "password", Attrs: attrs,
		Help: fmt.Sprintf("At least %d characters. A few unrelated words make a good one.", db.ShortestPassword),
	}
}

var roles = []views.Option{
	{Value: string(db.Viewer), Label: "Viewer"},
	{Value: string(db.Member), Label: "Member"},
	{Value: string(db.Admin), Label: "Admin"},
}

func canDo(role db.Role) string {
	switch role {
	case db.Admin:
		return "As an admin, you can manage everything and invite people."
	case db.Member:
		return "As a member, you can upload data, run analyses, comment, and change your own work."
	}
	return "As a viewer, you can read everything and make predictions."
}
