package remote

import (
	"runtime/debug"
	"testing"
)

func TestBuildsAreEqualOnlyIfTheirSourceIs(t *testing.T) {
	commit := func(revision, modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: revision}, {Key: "vcs.modified", Value: modified}}}
	}
	module := func(sum string) *debug.BuildInfo { return &debug.BuildInfo{Main: debug.Module{Sum: sum}} }
	mark := func(info *debug.BuildInfo, program string) string {
		return must(buildMark(info, func() (string, error) { return fileOf(t, []byte(program)), nil }))
	}
	for name, c := range map[string]struct {
		a, b  string
		equal bool
	}{
		"one commit on two platforms": {mark(commit("abc", "false"), "amd64"), mark(commit("abc", "false"), "arm64"), true},
		"one module on two platforms": {mark(module("h1:a"), "amd64"), mark(module("h1:a"), "arm64"), true},
		"copies of an edited build":   {mark(commit("abc", "true"), "one"), mark(commit("abc", "true"), "one"), true},
		"two commits":                 {mark(commit("abc", "false"), ""), mark(commit("abd", "false"), ""), false},
		"two modules":                 {mark(module("h1:a"), ""), mark(module("h1:b"), ""), false},
		"two edits of one commit":     {mark(commit("abc", "true"), "one"), mark(commit("abc", "true"), "two"), false},
		"two of unknown source":       {mark(nil, "one"), mark(nil, "two"), false},
	} {
		if (c.a == c.b) != c.equal {
			t.Errorf("%s: %s and %s", name, c.a, c.b)
		}
	}
}
