package cache

import (
	"errors"
	"testing"
	"time"
)

func TestKeepsTheRecentWithinItsBudget(t *testing.T) {
	c, loaded := New(10), ""
	for _, key := range "abacabHHaFF" {
		value, err := Get(c, string(key), func() (rune, int64, error) {
			loaded += string(key)
			switch key {
			case 'H':
				return key, 11, nil
			case 'F':
				return key, 1, errors.New("failed")
			}
			return key, 5, nil
		})
		if value != key || (err != nil) != (key == 'F') {
			t.Errorf("%c gave %c, %v", key, value, err)
		}
	}
	// c pushes out b, and not a. What is too large or failed is not kept, and pushes out nothing.
	if want := "abcbHHFF"; loaded != want {
		t.Errorf("loaded %s, want %s", loaded, want)
	}
	if c.DropUnusedSince(time.Now().Add(-time.Hour)) || !c.DropUnusedSince(time.Now().Add(time.Hour)) || c.used != 0 {
		t.Errorf("dropping by age left %d bytes", c.used)
	}
}
