package e2e

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

const (
	wide   = 1280
	narrow = 390
	tall   = 800
)

//go:embed audit.js
var auditScript string

// audit checks the page on a phone and at a desk, each in light and dark. A chart is any element with
// the attribute data-chart. Screenshots, if asked for, are saved under the name.
func (b *browser) audit(name string) {
	b.t.Helper()
	b.until("true")
	withAxe := b.loadAxe()
	for _, view := range []struct {
		width  int64
		scheme string
	}{{narrow, "light"}, {narrow, "dark"}, {wide, "dark"}, {wide, "light"}} {
		run(b, chromedp.EmulateViewport(view.width, tall))
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}},
		})
		b.must(err)
		// Dark differs from light only in its colours.
		for _, fault := range b.faults(withAxe, view.scheme == "dark") {
			b.t.Errorf("%s at %d px, %s: %s", name, view.width, view.scheme, fault)
		}
		if dir := os.Getenv("FOLDWISE_SCREENSHOTS"); dir != "" {
			file := filepath.Join(dir, fmt.Sprintf("%s-%d-%s.png", name, view.width, view.scheme))
			b.must(os.WriteFile(file, run(b, chromedp.FullScreenshot(100)), 0o644))
		}
	}
}

func (b *browser) faults(withAxe, coloursOnly bool) []string {
	b.t.Helper()
	return eval[[]string](b, fmt.Sprintf("(%s)(%t, %t)", strings.TrimRight(auditScript, ";\n"), withAxe, coloursOnly))
}

func (b *browser) loadAxe() bool {
	b.t.Helper()
	source, err := os.ReadFile("../node_modules/axe-core/axe.min.js")
	if err != nil {
		const advice = "axe-core is not installed (run npm ci)"
		if os.Getenv("FOLDWISE_REQUIRE_BROWSER") == "1" {
			missing(b.t, advice)
		}
		b.t.Log(advice + ", so accessibility is not checked.")
		return false
	}
	return eval[bool](b, `"axe" in window`) || eval[bool](b, string(source)+"\n;true")
}
