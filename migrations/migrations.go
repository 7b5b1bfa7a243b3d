// Package migrations holds the database's schema, as numbered steps. A step that has been
// released never changes.
//
// It is the application's wiring, not an API: its names may change in any release.
package migrations

import "embed"

// Files is the steps, in goose's format.
//
//go:embed *.sql
var Files embed.FS
