package source

import (
	"archive/zip"
	"path"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// PartName is the name of a zip's file, in lower case and with forward slashes.
func PartName(f *zip.File) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/")), "/")
}

func holds(archive *zip.Reader, name string) bool {
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return PartName(f) == strings.ToLower(name) })
}

// isWorkbook recognises an OpenDocument file, or an Office package that has a workbook in XML.
func isWorkbook(archive *zip.Reader) bool {
	if holds(archive, "content.xml") && holds(archive, "META-INF/manifest.xml") {
		return true
	}
	return holds(archive, "_rels/.rels") && slices.ContainsFunc(archive.File, func(f *zip.File) bool {
		name := PartName(f)
		return path.Ext(name) == ".xml" && (strings.HasPrefix(path.Base(name), "workbook") || path.Base(path.Dir(name)) == "worksheets")
	})
}

// openMember takes the chosen file from a zip, or else the largest that looks like a table.
func openMember(archive *zip.Reader, chosen string, limits Limits) (*File, error) {
	for _, other := range [][2]string{
		{"xl/workbook.bin", "a binary Excel workbook (.xlsb)"},
		{"word/document.xml", "a Word document"}, {"ppt/presentation.xml", "a PowerPoint presentation"},
		{"Index/Document.iwa", "an Apple Numbers or Pages document"},
	} {
		if holds(archive, other[0]) {
			return nil, refuse(other[1], resave)
		}
	}
	members := tables(archive)
	if len(members) == 0 {
		return nil, fault.Invalidf("The zip file is empty. Choose a file that holds a table.")
	}
	f := &File{Compression: "zip"}
	member := members[0]
	for _, m := range members {
		if m.Name == chosen || (member.Name != chosen && m.UncompressedSize64 > member.UncompressedSize64) {
			member = m
		}
		if len(members) > 1 {
			f.Member, f.Members = member.Name, append(f.Members, m.Name)
		}
	}
	const encrypted = 1
	switch {
	case len(members) > 1 && chosen != "" && chosen != member.Name:
		return nil, fault.Fieldf("sheet", "The zip file has no table named %q. It holds %s.", chosen, report.List(f.Members, 10))
	case member.Flags&encrypted != 0:
		return nil, fault.Invalidf("The zip file is protected by a password. Unpack it, and choose the table inside.")
	case member.UncompressedSize64 > uint64(limits.Bytes):
		return nil, limits.TooBig()
	}
	f.Open = member.Open
	return f, nil
}

// tables lists the files of a zip that are likeliest to be tables. Their names only rank them:
// the content still decides how one is read.
func tables(archive *zip.Reader) (best []*zip.File) {
	bestRank := 0
	for _, f := range archive.File {
		if f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || strings.HasPrefix(path.Base(f.Name), ".") {
			continue
		}
		rank := 0
		switch strings.ToLower(path.Ext(f.Name)) {
		case ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".sav", ".zsav", ".dta", ".sas7bdat", ".parquet", ".jsonl", ".ndjson":
			rank = 2
		case ".json", ".txt", ".dat", ".data", ".tab":
			rank = 1
		}
		if rank > bestRank {
			best, bestRank = nil, rank
		}
		if rank == bestRank {
			best = append(best, f)
		}
	}
	return best
}
