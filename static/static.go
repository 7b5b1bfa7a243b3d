// Package static embeds the styles and scripts, and serves them compressed under an address
// that changes whenever any of them does.
//
// It is the application's wiring, not an API: its names may change in any release.
package static

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
)

//go:embed css js/*.js lib/*.js lib/*.txt icon.svg
var embedded embed.FS

// Stylesheet names all of css/ joined into one file. Cascade layers fix the order of its rules.
const Stylesheet = "app.css"

// The system's own table of types is not trusted: on Windows it may call a script text/plain.
var contentTypes = map[string]string{
	".css": "text/css; charset=utf-8",
	".js":  "text/javascript; charset=utf-8",
	".svg": "image/svg+xml",
	".txt": "text/plain; charset=utf-8",
}

type asset struct {
	plain   []byte
	gzipped func() []byte
}

type library struct {
	assets  map[string]asset
	version string
}

var load = sync.OnceValue(func() library {
	assets := map[string]asset{}
	add := func(name string, data []byte) {
		assets[name] = asset{data, sync.OnceValue(func() []byte { return compress(data) })}
	}
	sheet := []byte("@layer base, layout, components, pages, print;\n")
	hash := sha256.New()
	// Reading embedded files cannot fail.
	_ = fs.WalkDir(embedded, ".", func(name string, entry fs.DirEntry, _ error) error {
		if entry.IsDir() {
			return nil
		}
		data, _ := embedded.ReadFile(name)
		hash.Write(data)
		if path.Dir(name) == "css" {
			sheet = append(sheet, data...)
		} else {
			add(name, data)
		}
		return nil
	})
	add(Stylesheet, sheet)
	return library{assets, hex.EncodeToString(hash.Sum(nil)[:6])}
})

func compress(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data) // a buffer takes every write
	_ = w.Close()
	return out.Bytes()
}

// Path gives the address of a file such as "js/app.js". The version is a folder, so that the
// relative imports of a script carry it too.
func Path(name string) string { return "/static/" + load().version + "/" + name }

// Bytes gives a file's contents, or nil, for a page that must stand alone. Do not change them.
func Bytes(name string) []byte { return load().assets[name].plain }

// Handler serves the addresses that [Path] gives.
func Handler() http.Handler { return http.HandlerFunc(serve) }

func serve(w http.ResponseWriter, r *http.Request) {
	_, versioned, _ := strings.Cut(r.URL.Path, "/static/")
	version, name, _ := strings.Cut(versioned, "/")
	file, ok := load().assets[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Vary", "Accept-Encoding")
	// A page left open across an upgrade asks for the old version. It gets the new file, which
	// must not be kept under the old address.
	header.Set("Cache-Control", "no-store")
	if version == load().version {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	body := file.plain
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		header.Set("Content-Encoding", "gzip")
		body = file.gzipped()
	}
	header.Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body) // the browser has gone
}
