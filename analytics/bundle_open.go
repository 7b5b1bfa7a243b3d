package analytics

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/shaping"
	"github.com/foldwise/foldwise/analytics/task"
)

// Models and draws pack about 4 to 1, and a constant outcome's predictions far better. What
// claims to unpack beyond both bounds was not written by this program.
const (
	maxBundleRatio = 200
	maxBundleSlack = 256 << 20
)

// Bundle is an opened bundle. Its parts are read, and checked against the manifest, on demand,
// so the reader given to [OpenBundle] must stay open while it is used. Loading runs no code.
type Bundle struct {
	Spec    analysis.Spec
	Version string // of the program that wrote it
	// Threshold is the probability from which [Bundle.Model] predicts the event unless it is given
	// another, or 0 for the likelier class.
	Threshold float64
	// Name and Description are those of the run that was exported, or empty.
	Name, Description string

	archive  *zip.Reader
	manifest manifest
}

// OpenBundle reads a bundle's manifest.
func OpenBundle(r io.ReaderAt, size int64) (*Bundle, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fault.Invalidf("This is not a Foldwise bundle, or it was cut short. Download or save the model again.")
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	room := uint64(size)*maxBundleRatio + maxBundleSlack
	for _, file := range archive.File {
		if file.UncompressedSize64 > room {
			return nil, damaged("it claims to unpack to an impossible size")
		}
		room -= file.UncompressedSize64
	}

	text, err := fs.ReadFile(archive, manifestFile)
	var m manifest
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.Invalidf("This zip is not a Foldwise bundle: it has no %s. Use the file from a run's Download or from --save.", manifestFile)
	case err != nil || json.Unmarshal(text, &m) != nil || m.Format < 1:
		return nil, damaged("its manifest cannot be read")
	case m.Format > BundleFormat:
		return nil, fault.Invalidf("This bundle has format %d, from Foldwise %.40s, and this program reads up to format %d. Upgrade Foldwise to open it.",
			m.Format, m.Version, BundleFormat)
	case m.Threshold < 0 || m.Threshold > 1:
		return nil, damaged("its threshold is not a probability")
	}
	spec, err := ParseSpec(m.Spec)
	if err != nil {
		return nil, damaged("its spec cannot be read")
	}
	return &Bundle{
		Spec: spec, Version: m.Version, Threshold: m.Threshold, Name: m.Name, Description: m.Description,
		archive: archive, manifest: m,
	}, nil
}

// Verify reads every file and loads the result and any model, as an import should.
func (b *Bundle) Verify() error {
	for name := range b.manifest.Files {
		file, err := folder{bundle: b}.Open(name)
		if err == nil {
			_, err = io.Copy(io.Discard, file)
			err = errors.Join(err, file.Close())
		}
		if err != nil {
			return damaged(fmt.Sprintf("%.60s is missing or altered", name))
		}
	}
	if _, err := b.Result(); err != nil || !b.HasModel() {
		return err
	}
	_, err := b.Model()
	return err
}

// Result loads the run's result.
func (b *Bundle) Result() (analysis.Result, error) {
	text, err := fs.ReadFile(folder{bundle: b}, resultFile)
	if err != nil {
		return nil, damaged("its result is missing or altered")
	}
	result, err := ParseResult(text)
	if err != nil || result.Shared().Kind != b.Spec.Shared().Kind {
		return nil, damaged("its result cannot be read")
	}
	return result, nil
}

// HasModel reports whether the run made a model that predicts.
func (b *Bundle) HasModel() bool {
	for name := range b.manifest.Files {
		if strings.HasPrefix(name, modelFolder+"/") {
			return true
		}
	}
	return false
}

// Model loads and validates the run's model, which does not need the bundle afterwards.
func (b *Bundle) Model() (model analysis.Model, err error) {
	kind, err := findKind(b.Spec.Shared().Kind)
	if err != nil {
		return nil, err
	}
	if kind.LoadModel == nil || !b.HasModel() {
		return nil, fault.Invalidf("This %s run has no model to predict with. Use one that predicts a column.", kind.Name)
	}
	err = task.Safely(func() (err error) {
		files := folder{b, modelFolder}
		if model, err = kind.LoadModel(files); err == nil {
			model, err = shaping.Load(files, model)
		}
		return err
	})
	if _, forUser := fault.As(err); err != nil && !forUser {
		return nil, damaged("its model cannot be read")
	} else if err != nil {
		return nil, err
	}
	return withThreshold(model, b.Threshold)
}

// Extras gives the files kept beside the result, such as draws and held-out predictions.
func (b *Bundle) Extras() fs.FS { return folder{b, extrasFolder} }

func damaged(why string) error {
	return fault.Invalidf("The bundle is damaged: %s. Download or save the model again.", why)
}

// folder serves the files that the manifest lists under one name.
type folder struct {
	bundle *Bundle
	name   string
}

func (f folder) Open(name string) (fs.File, error) {
	full := path.Join(f.name, name)
	sum, listed := f.bundle.manifest.Files[full]
	if !listed || !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	file, err := f.bundle.archive.Open(full)
	if err != nil {
		return nil, damaged(fmt.Sprintf("%.60s is missing", full))
	}
	return &checkedFile{File: file, name: full, want: sum, sum: sha256.New()}, nil
}

// checkedFile fails at its end unless what was read has the manifest's hash.
type checkedFile struct {
	fs.File
	name, want string
	sum        hash.Hash
}

func (f *checkedFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	f.sum.Write(p[:n])
	if err != nil && (!errors.Is(err, io.EOF) || hex.EncodeToString(f.sum.Sum(nil)) != f.want) {
		return n, damaged(fmt.Sprintf("%.60s was altered", f.name))
	}
	return n, err
}
