package picture

import (
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// typeface is Go Regular, whose widths are close to Arial's. It has Latin, Greek and Cyrillic letters.
var typeface = sync.OnceValue(func() *sfnt.Font {
	parsed, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		panic(err) // it is built in
	}
	return parsed
})

// Width is the room that a text needs, with some to spare for a reader whose fonts are wider. A letter
// that the typeface lacks is taken to be square, as Chinese ones are.
func Width(text string) (width float64) {
	const spare = 1.12
	var buffer sfnt.Buffer
	for _, r := range text {
		glyph, _ := typeface().GlyphIndex(&buffer, r) // any failure gives glyph 0
		advance, err := typeface().GlyphAdvance(&buffer, glyph, fixed.I(TextSize), font.HintingNone)
		if glyph == 0 || err != nil {
			advance = fixed.I(TextSize)
		}
		width += float64(advance) / 64
	}
	return spare * width
}

// Fit shortens a text to a width. It drops the middle, since long names often differ only at their ends.
func Fit(text string, width float64) string {
	text = Printable(text)
	letters := []rune(text)
	for kept := min(len(letters), int(width)); kept > 1 && Width(text) > width; kept-- {
		end := (kept - 1) * 2 / 5
		text = string(letters[:kept-1-end]) + "…" + string(letters[len(letters)-end:])
	}
	return text
}
