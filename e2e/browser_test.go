package e2e

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// patience bounds each wait. It is long because a loaded machine is slow, not because a page is.
const patience = time.Minute

// browser is one Chromium with one tab on a site. It is heavy: do not run tests in parallel.
type browser struct {
	t         *testing.T
	ctx       context.Context
	site      *site
	downloads string

	mu         sync.Mutex
	complaints []string
	tolerated  []string
}

// missing skips the test, or fails it where the tools are required.
func missing(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("FOLDWISE_REQUIRE_BROWSER") == "1" {
		t.Fatalf("%s, and FOLDWISE_REQUIRE_BROWSER is set.", what)
	}
	t.Skipf("%s, so this browser test is skipped.", what)
}

func findChromium(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(t, "Neither Chromium nor Chrome is installed")
	return ""
}

func newBrowser(t *testing.T, s *site) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)), chromedp.WindowSize(wide, tall), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Getuid() == 0), // as root, Chromium refuses to start with it
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("ignore-certificate-errors", strings.HasPrefix(s.url, "https:")), // a test signs its own
	)
	b := &browser{t: t, site: s, downloads: t.TempDir()}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator, chromedp.WithListener(b.watch))
	b.ctx = ctx
	t.Cleanup(func() {
		b.report()
		closeTab()
		stop()
	})
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(wide, tall)); err != nil {
		t.Fatal(err)
	}
	console := chromedp.Console(ctx)
	go func() {
		for message, err := range console {
			if err != nil {
				return
			}
			if message.IsException() || message.Type == "error" {
				b.complain("console: " + message.String())
			}
		}
	}()
	_, err := chromedp.CallBrowser(ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: b.downloads})
	b.must(err)
	return b
}

func (b *browser) watch(event any) {
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if address := e.Request.URL; !strings.HasPrefix(address, b.site.url+"/") && strings.HasPrefix(address, "http") {
			b.complain("request outside the application: " + address)
		}
	case *page.EventJavascriptDialogOpening:
		if e.Type != page.DialogTypeConfirm {
			b.complain("dialog: " + e.Message)
		}
		go func() {
			_, _ = chromedp.Call(b.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true}) // the next wait fails
		}()
	}
}

func (b *browser) complain(complaint string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.complaints = append(b.complaints, complaint)
}

// tolerate lets pass the console errors that contain any of these, such as "status of 422".
func (b *browser) tolerate(fragments ...string) { b.tolerated = append(b.tolerated, fragments...) }

func (b *browser) report() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, complaint := range slices.Compact(b.complaints) {
		if !slices.ContainsFunc(b.tolerated, func(fragment string) bool { return strings.Contains(complaint, fragment) }) {
			b.t.Error(complaint)
		}
	}
}

func (b *browser) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// run does one action, and fails the test if it does.
func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	b.must(err)
	return result
}

// eval gives the value of a JavaScript expression, or of the promise that it is.
func eval[T any](b *browser, expression string) T {
	b.t.Helper()
	return run(b, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}
