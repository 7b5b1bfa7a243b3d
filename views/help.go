package views

import "cmp"

// ManualPath is the address of the manual's contents.
const ManualPath = "/manual"

// sectionGuides gives each section of the application its page of the manual.
var sectionGuides = map[string]string{
	"/":         "pages",
	"/datasets": "files",
	"/runs":     "pages#history",
	"/projects": "pages#projects",
	"/people":   "team#people",
	"/workers":  "scaling",
}

// helpPath is where a page's Help link leads: to its own guide, its section's, or the contents.
func (p Page) helpPath() string {
	if guide := cmp.Or(p.Guide, sectionGuides[p.Section]); guide != "" {
		return ManualPath + "/" + guide
	}
	return ManualPath
}
