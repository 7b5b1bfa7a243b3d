package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

const (
	documentPath = "/openapi.json"
	schemaPrefix = "#/components/schemas/"
)

func newOpenAPI(base string) *huma.OpenAPI {
	schemas := huma.NewMapRegistry(schemaPrefix, schemaName)
	schemas.RegisterTypeAlias(reflect.TypeFor[report.Num](), reflect.TypeFor[numberOrNull]())
	for _, t := range []reflect.Type{reflect.TypeFor[table.Profile](), reflect.TypeFor[db.Shaping](), reflect.TypeFor[learn.Description]()} {
		openUpCustomJSON(schemas, t, map[reflect.Type]bool{})
	}
	// A spec is checked by package analytics, whose messages are better, so the router sees these
	// as anything. They are filled in for the document alone.
	schemas.Map()["Spec"], schemas.Map()["Result"] = &huma.Schema{}, &huma.Schema{}
	return &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info:    &huma.Info{Title: "Foldwise", Version: analytics.Version()},
		Servers: []*huma.Server{{URL: cmp.Or(base, "/")}},
		Components: &huma.Components{
			Schemas:         schemas,
			SecuritySchemes: map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer", Description: "Needed when accounts are on."}},
		},
		Security: []map[string][]string{{"token": {}}, {}},
	}
}

// openAPI serves the document, which is made when it is first asked for.
func (a *api) openAPI() Action {
	encoded := sync.OnceValues(func() ([]byte, error) {
		doc := *a.huma.OpenAPI()
		doc.Components = newOpenAPI("").Components
		schemas := doc.Components.Schemas
		describeKinds(schemas)
		for name, schema := range a.huma.OpenAPI().Components.Schemas.Map() {
			schemas.Map()[name] = cmp.Or(schemas.Map()[name], schema)
		}
		return json.Marshal(&doc)
	})
	return func(w http.ResponseWriter, _ *http.Request) error {
		doc, err := encoded()
		if err != nil {
			return err
		}
		return writeJSON(w, ok, json.RawMessage(doc))
	}
}

// describeKinds makes Spec and Result the choice of each kind's.
func describeKinds(schemas huma.Registry) {
	seen := map[reflect.Type]bool{}
	for _, kind := range analytics.Kinds() {
		for name, value := range map[string]any{"Spec": kind.NewSpec(), "Result": kind.NewResult()} {
			openUpCustomJSON(schemas, reflect.TypeOf(value).Elem(), seen)
			ref := schemas.Schema(reflect.TypeOf(value), true, "")
			if own := schemas.SchemaFromRef(ref.Ref); own != nil {
				own.Properties["kind"].Enum = []any{kind.Name}
			}
			schemas.Map()[name].OneOf = append(schemas.Map()[name].OneOf, ref)
		}
	}
}

// openUpCustomJSON finds the types within t that have a JSON form of their own, about which their
// fields would mislead, and lets them be any value.
func openUpCustomJSON(schemas huma.Registry, t reflect.Type, seen map[reflect.Type]bool) {
	if seen[t] || t == reflect.TypeFor[report.Num]() || t == reflect.TypeFor[time.Time]() || t == reflect.TypeFor[json.RawMessage]() {
		return
	}
	seen[t] = true
	pointer := reflect.PointerTo(t)
	switch kind := t.Kind(); {
	case kind == reflect.String && !pointer.Implements(reflect.TypeFor[json.Marshaler]()):
		// It is written as a string, whatever else it can be read from, and may have a list of values.
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()), pointer.Implements(reflect.TypeFor[json.Unmarshaler]()):
		schemas.RegisterTypeAlias(t, reflect.TypeFor[json.RawMessage]())
	case kind == reflect.Struct:
		for field := range t.Fields() {
			openUpCustomJSON(schemas, field.Type, seen)
		}
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array, kind == reflect.Map:
		openUpCustomJSON(schemas, t.Elem(), seen)
	}
}

// schemaName puts the package before a name from analytics, where many have a Spec and a Result.
func schemaName(t reflect.Type, hint string) string {
	name := huma.DefaultSchemaNamer(t, hint)
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if !strings.Contains(t.PkgPath(), "/analytics/") {
		return name
	}
	from := path.Base(t.PkgPath())
	return strings.ToUpper(from[:1]) + from[1:] + name
}

type numberOrNull struct{}

// Schema implements huma.SchemaProvider.
func (numberOrNull) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeNumber, Nullable: true}
}

// specJSON and resultJSON pass through as they are.
type (
	specJSON   struct{ json.RawMessage }
	resultJSON struct{ json.RawMessage }
)

// Schema implements huma.SchemaProvider.
func (specJSON) Schema(huma.Registry) *huma.Schema { return &huma.Schema{Ref: schemaPrefix + "Spec"} }

// Schema implements huma.SchemaProvider.
func (resultJSON) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Ref: schemaPrefix + "Result"}
}
