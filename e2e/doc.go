// Package e2e tests the application in Chromium, as a person would use it.
//
// Every test fails on an error in the browser's console or a request to another origin. A page
// that is audited must also draw all of its charts with no label cut off, fit 390 px, and have no
// serious or critical axe-core finding, at both widths in light and dark.
//
// The tests skip without Chromium, and leave out axe-core until `npm ci` has fetched it. With
// FOLDWISE_REQUIRE_BROWSER=1 they fail instead. FOLDWISE_SCREENSHOTS=DIR saves each audited page.
package e2e
