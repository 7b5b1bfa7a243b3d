package design

import "strconv"

// Names keeps names apart, as when level 1 of x meets a column x1.
type Names map[string]int

// Unique gives name, or name.1, name.2 and so on if it was given before.
func (n Names) Unique(name string) string {
	unique := name
	for n[unique] > 0 {
		unique = name + "." + strconv.Itoa(n[name])
		n[name]++
	}
	n[unique] = 1
	return unique
}
