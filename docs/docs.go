// Package docs holds the manual, so that the program can serve it without a network.
//
// It is the application's wiring, not an API: its names may change in any release.
package docs

import "embed"

// Files is the manual's pages, in Markdown, and their pictures.
//
//go:embed *.md */*.md images
var Files embed.FS
