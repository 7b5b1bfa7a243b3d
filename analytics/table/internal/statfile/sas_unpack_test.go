package statfile

import (
	"strings"
	"testing"
)

// The rows are packed command by command.
func TestUnpackingSASRows(t *testing.T) {
	for _, c := range []struct {
		unpack       func(out, packed []byte, length int) ([]byte, error)
		packed, want string
	}{
		{unpackRuns, "\x82abc\xc1x\xe0\xf1\xd0", "abcxxxx  \x00\x00\x00@@"},
		{unpackRuns, "\x41\x02y\x60\x01", strings.Repeat("y", 276) + strings.Repeat(" ", 18)},
		{unpackRuns, "\x00\x01" + strings.Repeat("z", 65) + "\x90" + strings.Repeat("w", 17), strings.Repeat("z", 65) + strings.Repeat("w", 17)},
		{unpackPatterns, "\x1e\x00abc\x50\x00\x01x\x11\x01y\x20\x00\x00", "abcabcabxxxx" + strings.Repeat("y", 52)},
	} {
		if got, err := c.unpack([]byte("before"), []byte(c.packed), len(c.want)); err != nil || string(got) != "before"+c.want {
			t.Errorf("%q gave %q, %v", c.packed, got, err)
		}
		for _, length := range []int{len(c.want) - 1, len(c.want) + 1} {
			if _, err := c.unpack(nil, []byte(c.packed), length); err == nil {
				t.Errorf("%q passed for a row of %d bytes", c.packed, length)
			}
		}
	}
}

func FuzzUnpackSAS(f *testing.F) {
	f.Add([]byte("\x82abc\xc1x"), uint16(7))
	f.Add([]byte("\x10\x00abc\x50\x00"), uint16(8))
	f.Fuzz(func(t *testing.T, packed []byte, length uint16) {
		for _, unpack := range []func(out, packed []byte, length int) ([]byte, error){unpackRuns, unpackPatterns} {
			if row, err := unpack(nil, packed, int(length)); err == nil && len(row) != int(length) {
				t.Fatalf("a row of %d bytes, not %d", len(row), length)
			}
		}
	})
}
