package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector lets the heap grow by 8 MB between collections, or by a tenth once that is more,
// where Go's default lets it double. A large heap here is nearly all columns of numbers, which
// cost nothing to mark. It leaves a GOGC that the user has set alone.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const headroom = 8 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(200, max(10, 100*headroom/max(1, live[0].Value.Uint64())))))
	// The next collection frees this object, and so calls back.
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}
