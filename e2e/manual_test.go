package e2e

import (
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestHelpLeadsToTheManual(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "/team", web.Config{}))
	b.open("/")
	b.follow("Help")
	b.see("From a file to an answer")
	b.follow("Manual")
	b.audit("manual-contents")
	b.follow("Simulat")
	b.audit("manual")
}
