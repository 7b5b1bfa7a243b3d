package web

import (
	"context"
	"mime"
	"net/http"
)

// logDownloads records each file that is sent, whichever route sends it. A download that was cut off
// counts too, since part of it has left.
func (s *Server) logDownloads(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			_, parameters, err := mime.ParseMediaType(w.Header().Get("Content-Disposition"))
			if err != nil || r.Method == http.MethodHead {
				return
			}
			if err := s.app.RecordDownload(context.WithoutCancel(r.Context()), parameters["filename"], r.URL.Path); err != nil {
				s.config.Log.Warn("a download could not be logged", "path", r.URL.Path, "error", err)
			}
		}()
		next.ServeHTTP(w, r)
	})
}
