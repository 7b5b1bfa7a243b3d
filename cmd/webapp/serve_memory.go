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
	// Each line is "hierarchy:controllers:path". Version 2 has one line, which names no controllers.
	own := map[string]string{}
	for line := range strings.Lines(string(groups)) {
		if fields := strings.SplitN(strings.TrimSpace(line), ":", 3); len(fields) == 3 {
			for controller := range strings.SplitSeq(fields[1], ",") {
				own[controller] = fields[2]
			}
		}
	}
	for controller, file := range map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"} {
		for group := path.Clean("/" + own[controller]); ; group = path.Dir(group) {
			if limit := number(path.Join("sys/fs/cgroup", controller, group, file), "%d"); limit > 0 {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
