package cell

const longestMissing = len("not applicable")

// Missingness is how strongly a cell's text says that there is no value.
type Missingness int

// The strengths.
const (
	Present     Missingness = iota
	AmongValues             // missing among numbers or dates, an answer among labels: None, unknown
	Usually                 // missing unless the other labels say otherwise: NA, a dash
	Blank
)

// Missingness classifies the cell's text.
func (c Cell) Missingness() Missingness {
	switch {
	case c.Text == "":
		return Blank
	case len(c.Text) > longestMissing || isDigit(c.Text[0]):
		return Present
	case c.Text == "Na" || c.Text == "Nan" || c.Text == "Nat": // sodium, and two first names
		return AmongValues
	case c.Text[0] == ':' && len(c.Text) > 2 && c.Text[1] == ' ' && flagWord.MatchString(c.Text[2:]): // Eurostat's ": c"
		return AmongValues
	}
	var lower [longestMissing]byte
	for i := range len(c.Text) {
		if lower[i] = c.Text[i]; lower[i] >= 'A' && lower[i] <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	switch string(lower[:len(c.Text)]) {
	case "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "(null)", "<null>", `\n`, "(blank)",
		"?", ".", "..", "...", "-", "--", "---", "–", "—", "−",
		"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#wert!", "#spill!", "#calc!":
		if c.Literal {
			return AmongValues
		}
		return Usually
	case "none", "nil", "missing", "unknown", "undefined", "blank", "empty", "no data", "not available",
		"not applicable", "n.d.", "n/d", "k.a.", "tbd", "*", "**", "***", "??", "???", ":", "_":
		return AmongValues
	}
	return Present
}
