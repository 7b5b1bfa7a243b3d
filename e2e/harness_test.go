package e2e

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// A check that cannot fail is no check: this breaks a page in each way that the others look for.
func TestTheAuditNoticesWhatItShould(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.open("/projects")
	withAxe := b.loadAxe()
	eval[bool](b, `{
		const main = document.querySelector("main");
		main.insertAdjacentHTML("beforeend", '<div data-chart><canvas width="2000"></canvas></div><div data-chart><svg><text x="-30">label</text></svg></div><button></button><label class="check">a<br>b<br>c</label><p id="faint">Faint</p>');
		main.querySelector("label.check").style.height = "1rem";
		main.querySelector("#faint").style.color = "#eee";
		console.error("planted");
		window.setTimeout = (then) => then();
		true
	}`)
	wanted := []string{"drew nothing", "sideways", "cut off", "runs into"}
	if withAxe {
		wanted = append(wanted, "button-name")
	}
	found := strings.Join(b.faults(withAxe, false), "\n")
	if colours := strings.Join(b.faults(withAxe, true), "\n"); withAxe && !strings.Contains(colours, "color-contrast") {
		t.Errorf("the check of colours missed faint text:\n%s", colours)
	}
	b.mu.Lock()
	found += strings.Join(b.complaints, "\n")
	b.mu.Unlock()
	for _, want := range append(wanted, "planted") {
		if !strings.Contains(found, want) {
			t.Errorf("%q was not noticed. Found:\n%s", want, found)
		}
	}
	b.tolerate("planted")
}
