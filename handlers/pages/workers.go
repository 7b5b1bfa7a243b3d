package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/views/screens"
)

// Workers shows an admin the workers and their load.
func (p *Pages) Workers(w http.ResponseWriter, r *http.Request) error {
	load, err := p.app.Load(r.Context())
	if err != nil {
		return err
	}
	return render(w, r, screens.Workers(load).Page())
}
