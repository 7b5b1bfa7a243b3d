package main

import (
	"fmt"
	"io/fs"
	"path"
	"strings"
)

// machineMemory is the bytes that this process may have on Linux: the least of the machine's
// memory and the limits of its control group and those above it. Elsewhere it is 0.
func machineMemory(root fs.FS) int64 {
	number := func(file, format string) (n int64) {
		if text, err := fs.ReadFile(root, file); err == nil {
			_, _ = fmt.Sscanf(string(text), format, &n) // "max" is no limit, and leaves 0
		}
		return n
	}
	least := number("proc/meminfo", "MemTotal: %d") << 10
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, only the top group counts
	_, own, _ := strings.Cut(string(groups), "0::")
	for group := path.Clean("/" + strings.TrimSpace(own)); ; group = path.Dir(group) {
		if limit := number(path.Join("sys/fs/cgroup", group, "memory.max"), "%d"); limit > 0 {
			least = min(least, limit)
		}
		if group == "/" {
			return least
		}
	}
}
