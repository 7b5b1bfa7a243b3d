// Package migrations holds the database's schema, as numbered steps. A step that has been
// released never changes.
//
// It is the application's wiring, not an API: its names may change in any release.
package migrations

import "embed"

// Files is the steps. Each is a script that runs whole in one transaction, with foreign keys off, so
// a DELETE in it does not cascade. The keys are checked before it commits. There is no way back.
//
//go:embed *.sql
var Files embed.FS
