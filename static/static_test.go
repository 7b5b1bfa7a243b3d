package static

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func get(path, encoding string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(http.MethodGet, path, nil)
	r.Header.Set("Accept-Encoding", encoding)
	w := httptest.NewRecorder()
	Handler().ServeHTTP(w, r)
	return w
}

func TestCompressedFileUnpacksToThePlainOne(t *testing.T) {
	plain, packed := get(Path(Stylesheet), ""), get(Path(Stylesheet), "gzip, br")
	unpacking, err := gzip.NewReader(packed.Body)
	if err != nil {
		t.Fatal(err)
	}
	unpacked, err := io.ReadAll(unpacking)
	if err != nil || !bytes.Equal(unpacked, plain.Body.Bytes()) || !bytes.Contains(unpacked, []byte("--accent")) {
		t.Errorf("unpacked %d bytes (%v), want the stylesheet's %d", len(unpacked), err, plain.Body.Len())
	}
}

func TestOnlyTheCurrentVersionIsKept(t *testing.T) {
	if got := get(Path("js/app.js"), "").Header().Get("Cache-Control"); !strings.Contains(got, "immutable") {
		t.Errorf("current version: Cache-Control = %q", got)
	}
	if got := get("/static/old/js/app.js", "").Header().Get("Cache-Control"); got != "no-store" {
		t.Errorf("old version: Cache-Control = %q", got)
	}
	if got := get(Path("js"), "").Code; got != http.StatusNotFound {
		t.Errorf("a folder: status %d", got)
	}
}
