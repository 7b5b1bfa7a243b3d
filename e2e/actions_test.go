package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// js fills a script's %s verbs with strings, as JavaScript literals.
func js(script string, texts ...string) string {
	literals := make([]any, len(texts))
	for i, text := range texts {
		literals[i], _ = json.Marshal(text)
	}
	return fmt.Sprintf(script, literals...)
}

// Things are found as a person finds them: by the words on or beside them.
const (
	visible     = `[...document.querySelectorAll(%s)].filter(e => e.checkVisibility())`
	wordsOf     = `(e.ariaLabel ?? e.textContent).trim().replace(/\s+/g, " ")`
	findButton  = visible + `.find(e => ` + wordsOf + `.startsWith(%s))`
	findControl = visible + `.find(e => ` + wordsOf + `.startsWith(%s))?.control`
	idle        = `document.readyState === "complete" && !document.querySelector("form.htmx-request, a.htmx-request, .htmx-settling, .htmx-swapping")`
)

// until waits for a JavaScript condition to hold on a page at rest, across any navigation.
func (b *browser) until(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+idle+" && ("+condition+"))")); err == nil && holds {
			return
		}
	}
	b.t.Fatalf("never came true: %s\nThe page says:\n%s", condition, b.text("body"))
}

func (b *browser) open(path string) {
	b.t.Helper()
	run(b, chromedp.Navigate(b.site.url+path))
}

// path gives the address of the page within the site.
func (b *browser) path() string {
	b.t.Helper()
	b.until("true")
	return run(b, chromedp.Location())[len(b.site.url):]
}

// see waits for some words to show.
func (b *browser) see(words string) {
	b.t.Helper()
	b.until(js(`document.body.innerText.includes(%s)`, words))
}

// await waits for an element.
func (b *browser) await(selector string) {
	b.t.Helper()
	b.until(js(visible+`.length`, selector))
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	return eval[string](b, js(`document.querySelector(%s)?.innerText ?? ""`, selector))
}

// press clicks, with the mouse, the first link, button or label that starts with these words.
func (b *browser) press(words string) {
	b.t.Helper()
	target := js(findButton, "a, button, summary, label.check, input[aria-label]", words)
	b.until(target)
	at := eval[[2]float64](b, `(e => { e.scrollIntoView({block: "center"}); const r = e.getClientRects()[0]; return [r.x + r.width / 2, r.y + r.height / 2] })(`+target+`)`)
	run(b, chromedp.MouseClickXY(at[0], at[1]))
}

// follow presses something that loads another page, and waits for that.
func (b *browser) follow(words string) {
	b.t.Helper()
	b.leave(func() { b.press(words) })
}

func (b *browser) leave(act func()) {
	b.t.Helper()
	b.until(`window.leaving = true`)
	act()
	b.until(`!window.leaving`)
}

func (b *browser) control(label string) string {
	b.t.Helper()
	target := js(findControl, "label", label)
	b.until(target)
	return target
}

// fill types over what is in a box, and leaves it.
func (b *browser) fill(label, text string) {
	b.t.Helper()
	eval[bool](b, `(e => { e.focus(); e.select(); document.execCommand("insertText", false, `+js("%s", text)+`); e.blur(); return true })(`+b.control(label)+`)`)
}

// choose picks, from a list, the option that starts with these words.
func (b *browser) choose(label, option string) {
	b.t.Helper()
	eval[bool](b, `(e => { e.value = [...e.options].find(o => o.textContent.startsWith(`+js("%s", option)+`)).value;
		return ["input", "change"].every(type => e.dispatchEvent(new Event(type, {bubbles: true}))) })(`+b.control(label)+`)`)
}

// value gives what a control holds once the page is at rest.
func (b *browser) value(label string) string {
	b.t.Helper()
	return eval[string](b, b.control(label)+".value")
}

// tabTo presses Tab until the focus is on something with these words, which must show that it is.
func (b *browser) tabTo(words string) {
	b.t.Helper()
	b.until("true")
	for range 200 {
		run(b, chromedp.KeyEvent(kb.Tab))
		if eval[bool](b, js(`(e => (`+wordsOf+` + " ").startsWith(%s))(document.activeElement.labels?.[0] ?? document.activeElement)`, words+" ")) {
			if eval[string](b, `getComputedStyle(document.activeElement).outlineStyle`) == "none" {
				b.t.Errorf("%q has the focus but does not show it", words)
			}
			return
		}
	}
	b.t.Fatalf("Tab never reached %q", words)
}

// upload gives the page's drop zone a file.
func (b *browser) upload(name string, contents []byte) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), name)
	b.must(os.WriteFile(path, contents, 0o600))
	b.await(".drop")
	run(b, chromedp.SetUploadFiles(chromedp.CSS("[data-upload] [type=file]"), []string{path}))
}

// downloaded waits for a file whose name matches a pattern, and gives its path.
func (b *browser) downloaded(pattern string) string {
	b.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		paths, _ := filepath.Glob(filepath.Join(b.downloads, pattern))
		unfinished, _ := filepath.Glob(filepath.Join(b.downloads, "*.crdownload"))
		if len(paths) > 0 && len(unfinished) == 0 {
			return paths[0]
		}
	}
	b.t.Fatalf("nothing like %s was downloaded", pattern)
	return ""
}
