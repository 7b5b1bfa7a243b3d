package main

import (
	"path/filepath"
	"testing"
	"testing/fstest"
)

func TestServeRefusesBadFlags(t *testing.T) {
	for line, words := range map[string]string{
		"--base-url example.org":            "such as https://",
		"--trusted-proxies proxy":           "addresses or ranges",
		"--max-running 0":                   "more than 0",
		"--oidc-issuer https://example.org": "--oidc-client-id",
	} {
		inDataDir(t, t.TempDir(), "", "serve --addr 127.0.0.1:0 "+line, 2, words)
	}
}

func TestUserDataDir(t *testing.T) {
	home, local := t.TempDir(), t.TempDir()
	variables := map[string]string{"LOCALAPPDATA": local, "XDG_DATA_HOME": "relative paths are ignored"}
	for system, want := range map[string]string{
		"linux":   filepath.Join(home, ".local/share/foldwise"),
		"darwin":  filepath.Join(home, "Library/Application Support/Foldwise"),
		"windows": filepath.Join(local, "Foldwise"),
	} {
		if got := userDataDir(system, home, func(name string) string { return variables[name] }); got != want {
			t.Errorf("%s: %s, want %s", system, got, want)
		}
	}
}

func TestMachineMemoryIsTheTightestLimit(t *testing.T) {
	root := fstest.MapFS{}
	for _, step := range []struct {
		file, text string
		want       int64
	}{
		{"elsewhere", "", 0},
		{"proc/meminfo", "MemTotal:        8000 kB\nMemFree: 1 kB\n", 8000 << 10},
		{"proc/self/cgroup", "0::/system.slice/foldwise.service\n", 8000 << 10},
		{"sys/fs/cgroup/system.slice/foldwise.service/memory.max", "max\n", 8000 << 10},
		{"sys/fs/cgroup/system.slice/memory.max", "5000\n", 5000},
		{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/1\n", 8000 << 10},
		{"sys/fs/cgroup/memory/docker/1/memory.limit_in_bytes", "9223372036854771712\n", 8000 << 10},
		{"sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n", 4000},
	} {
		root[step.file] = &fstest.MapFile{Data: []byte(step.text)}
		if got := machineMemory(root); got != step.want {
			t.Errorf("with %s: %d, want %d", step.file, got, step.want)
		}
	}
}
