package views

import (
	"bytes"
	"encoding/json"
	"strings"
)

// plainSigns undoes the escapes that encoding/json adds for HTML, which would garble a formula
// such as "age > 65". An escaped backslash is passed over whole.
var plainSigns = strings.NewReplacer(`\\`, `\\`, `\u003c`, "<", `\u003e`, ">", `\u0026`, "&")

// SpecText lays out a spec for people to read and copy.
func SpecText(spec json.RawMessage) string {
	var out bytes.Buffer
	if json.Indent(&out, spec, "", "  ") != nil {
		return string(spec)
	}
	return plainSigns.Replace(out.String())
}

// RunCommand repeats a run from its spec. groups is whether it had a second table.
func RunCommand(groups bool) string {
	if groups {
		return "webapp run spec.json --data data.csv --groups groups.csv"
	}
	return "webapp run spec.json --data data.csv"
}
