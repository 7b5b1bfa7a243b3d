package analytics

// version is set by the linker in a packaged build.
var version = "0.2.0"

// Version is the program's version, which every run and bundle records.
func Version() string { return version }
