# docs/install.md gives the command.
version: 2
project_name: foldwise

before:
  hooks:
    - sh packaging/licences.sh packaging/THIRD-PARTY-LICENCES.txt

builds:
  - main: ./cmd/webapp
    binary: webapp
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/foldwise/foldwise/analytics.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - LICENSE
      - README*
      - docs
      - packaging/foldwise.service
      - packaging/foldwise.env
      - src: packaging/THIRD-PARTY-LICENCES.txt
        strip_parent: true

nfpms:
  - formats: [deb]
    file_name_template: "{{ .ConventionalFileName }}"
    maintainer: The Foldwise authors
    license: MIT
    section: science
    description: |-
      Statistical answers from a spreadsheet
      Foldwise compares models on a table, explains them and predicts new rows,
      in a browser or from the command line.
    dependencies: [passwd]
    contents:
      - src: packaging/foldwise.service
        dst: /usr/lib/systemd/system/foldwise.service
      - src: packaging/foldwise.env
        dst: /etc/default/foldwise
        type: config|noreplace
        file_info: { mode: 0600 } # it may hold the OpenID Connect secret
      - src: LICENSE
        dst: /usr/share/doc/foldwise/copyright
      - src: packaging/THIRD-PARTY-LICENCES.txt
        dst: /usr/share/doc/foldwise/THIRD-PARTY-LICENCES.txt
      - src: docs
        dst: /usr/share/doc/foldwise/docs
        type: tree
    scripts:
      postinstall: packaging/deb/postinst
      preremove: packaging/deb/prerm
      postremove: packaging/deb/postrm

checksum:
  name_template: checksums.txt

changelog:
  disable: true

# The packages are left in dist/. Nothing is published.
release:
  disable: true
