#!/bin/sh
# Writes to the file $1 the licences of all that is built into the program, on any platform.
# It fails if a module or a vendored script has none.
set -eu
export LC_ALL=C CGO_ENABLED=0

# Prints the module, its folder and the package's folder, for each package of another module.
packages() {
  for os in linux darwin windows; do
    for arch in amd64 arm64; do
      GOOS=$os GOARCH=$arch go list -deps -f \
        '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}' ./cmd/webapp
    done
  done
}

notices() {
  find "$1" -maxdepth 1 -type f ! -name '*.go' \
    \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -iname 'patents*' \)
  [ ! -d "$1/THIRD_PARTY_LICENSES" ] || find "$1/THIRD_PARTY_LICENSES" -type f
}

# Code that a module took from elsewhere has its notice in a folder between package and module.
notices_up_to() {
  folder=$2
  while notices "$folder" && [ "$folder" != "$1" ]; do folder=${folder%/*}; done
}

section() {
  printf '\n==== %s ====\n\n' "$1"
  cat "$2"
}

list=$(packages)
list=$(echo "$list" | sort -u)
{
  echo "Foldwise contains the following software by others."
  section "Go $(go env GOVERSION)" "$(go env GOROOT)/LICENSE"

  echo "$list" | cut -d'|' -f1,2 | uniq | while IFS='|' read -r module root; do
    [ -n "$(notices "$root")" ] || { echo "$module has no licence file." >&2; exit 1; }
  done
  echo "$list" | while IFS='|' read -r module root package; do
    notices_up_to "$root" "$package" | while read -r file; do echo "$module: ${file#"$root"/}|$file"; done
  done | sort -u | while IFS='|' read -r title file; do section "$title" "$file"; done

  for script in static/lib/*.js; do
    name=$(basename "$script")
    section "$name" "static/lib/${name%%[-.]*}.LICENSE.txt"
  done
} >"$1"
