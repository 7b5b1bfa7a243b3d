package infer

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// This file recognises figures that are not quantities.

// choices is the evidence that a column lists the answers to a multiple-choice question: 1, "1,2", 3.
type choices struct {
	// ruledOut is set by a number that cannot be a list of choices, such as 0,5 or 120.
	ruledOut       bool
	singles, lists int // distinct cells
	// certain is set by a list that cannot be a number, such as 1,2,4 or 1;2.
	certain             bool
	unsorted, notHalves bool
	// The highest choice that comes first in a cell, and the highest that comes after another.
	highestFirst, highestLater int
	example                    string
}

// mostChoices is how many answers one question may offer.
const mostChoices = 20

func (c *choices) add(text cell.Cell, isNumber bool) {
	if c.ruledOut {
		return
	}
	var buffer [mostChoices]int
	list := parseChoices(buffer[:0], text.Text)
	if list == nil {
		c.ruledOut = isNumber
		return
	}
	if c.highestFirst = max(c.highestFirst, list[0]); len(list) == 1 {
		c.singles++
		c.ruledOut = c.singles > mostChoices
		return
	}
	c.lists++
	c.certain = c.certain || !isNumber
	c.unsorted = c.unsorted || !slices.IsSorted(list)
	c.notHalves = c.notHalves || list[1] != 5
	c.highestLater = max(c.highestLater, slices.Max(list[1:]))
	c.example = cmp.Or(c.example, text.Text)
}

// parseChoices reads distinct numbers from 1 to 99 with commas, semicolons or bars between them, or
// a lone 0. It gives nil for anything else.
func parseChoices(list []int, text string) []int {
	if text == "0" {
		return append(list, 0)
	}
	for {
		end := strings.IndexAny(text, ",;|")
		if end < 0 {
			end = len(text)
		}
		item := strings.Trim(text[:end], " ")
		if item == "" || len(item) > 2 || item[0] < '1' || item[0] > '9' {
			return nil
		}
		choice, err := strconv.Atoi(item)
		if err != nil || slices.Contains(list, choice) {
			return nil
		}
		if list = append(list, choice); end == len(text) {
			return list
		}
		text = text[end+1:]
	}
}

// possible reports whether every number of the column could be a list.
func (c *choices) possible() bool { return !c.ruledOut && c.lists > 0 && c.highestLater <= mostChoices }

// likely tells lists from decimals, which are in no order, and whose digits after the comma have
// nothing to do with those before it. Half steps (1,5 and 2,5) are decimals.
func (c *choices) likely() bool {
	if c.certain {
		return !c.ruledOut && c.singles+c.lists > 1
	}
	return c.possible() && c.lists > 1 && c.singles > 0 && !c.unsorted && c.notHalves && c.highestLater <= c.highestFirst+2
}

// twins is the evidence of cells that differ only by zeros at their end, as the diagnoses 250.1 and
// 250.10 do.
type twins struct {
	example string
	// codes is set where they are taken for different codes, and not for one number.
	codes bool
}

var codeName = regexp.MustCompile(`(?i)code|icd|diag|version|release|section|chapter|clause|(^|[^a-z])(dx|id|item|sku)($|[^a-z])`)

// FindTwins looks for twins in a column of numbers. They are codes if the file stores both as text,
// if the name says so, or if the column has few values and both spellings recur among them.
func (e *Evidence) FindTwins(name string, c *scan.Column) {
	const fewCodes = 50
	if !e.inexact || !e.notWhole || e.Kind() != Numbers {
		return
	}
	shortest, longest := decimalPlaces(c.Texts)
	if shortest >= longest {
		return
	}
	first := make(map[string]int, len(c.Texts))
	for i, raw := range c.Texts {
		text := cell.New(raw)
		key := strings.TrimRight(text.Text, "0")
		if text.Exact || !strings.Contains(key, ".") {
			continue
		}
		j, seen := first[key]
		if !seen {
			first[key] = i
			continue
		}
		other := cell.New(c.Texts[j])
		if other.Text == text.Text {
			continue
		}
		recur := min(c.Counts[i], c.Counts[j]) > 1
		codes := text.Literal && other.Literal || codeName.MatchString(name) || recur && e.distinctNumbers <= fewCodes && 3*e.distinctNumbers <= e.present
		if codes || recur && e.twins.example == "" {
			e.twins = twins{cell.Quote(other.Text) + " and " + cell.Quote(text.Text), codes}
		}
		if codes {
			return
		}
	}
}

// decimalPlaces gives the fewest places of any cell with a point, and the most of any that ends in
// a zero. Only where the second is greater can there be twins, which spares most columns the search.
func decimalPlaces(texts []string) (shortest, longestPadded int) {
	shortest = math.MaxInt
	for _, text := range texts {
		if point := strings.LastIndexByte(text, '.'); point >= 0 {
			if shortest = min(shortest, len(text)-point); text[len(text)-1] == '0' {
				longestPadded = max(longestPadded, len(text)-point)
			}
		}
	}
	return shortest, longestPadded
}

func (t twins) notes(name string) []report.Note {
	if t.example == "" || t.codes {
		return nil
	}
	return []report.Note{offerLabels(report.Notef("same_number", name, "In %s, %s were read as the same number.", cell.Quote(name), t.example).Warn())}
}
