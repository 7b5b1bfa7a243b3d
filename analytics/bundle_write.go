package analytics

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// BundleFormat is the version of the bundles that this program writes. It reads all up to it.
const BundleFormat = 1

// A bundle is a zip of these.
const (
	manifestFile = "manifest.json"
	resultFile   = "result.json"
	modelFolder  = "model"
	extrasFolder = "extras"
)

type manifest struct {
	Format  int             `json:"foldwise_bundle"`
	Version string          `json:"version"`
	Spec    json.RawMessage `json:"spec"`
	// These three were chosen after the run, so they are no part of the model's own files.
	Threshold   float64 `json:"threshold,omitempty"`
	Name        string  `json:"name,omitempty"`
	Description string  `json:"description,omitempty"`
	// Files holds the SHA-256 of every other file.
	Files map[string]string `json:"files"`
}

// WriteBundle writes a run's spec, result, model and extras as one zip.
func WriteBundle(w io.Writer, spec analysis.Spec, out *analysis.Output) error {
	files, err := bundleFiles(out)
	if err != nil {
		return err
	}
	m := manifest{Format: BundleFormat, Version: Version(), Files: map[string]string{}}
	for name, content := range files {
		sum := sha256.Sum256(content)
		m.Files[name] = hex.EncodeToString(sum[:])
	}
	if m.Spec, err = json.Marshal(spec); err != nil {
		return fmt.Errorf("write spec: %w", err)
	}
	if files[manifestFile], err = json.MarshalIndent(m, "", "  "); err != nil {
		return fmt.Errorf("write manifest: %w", err)
	}

	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed)
	})
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := addFile(archive, name, files[name]); err != nil {
			return err
		}
	}
	return archive.Close()
}

func addFile(archive *zip.Writer, name string, content []byte) error {
	entry, err := archive.Create(name)
	if err == nil {
		_, err = entry.Write(content)
	}
	if err != nil {
		return fmt.Errorf("write %s: %w", name, err)
	}
	return nil
}

func bundleFiles(out *analysis.Output) (analysis.Files, error) {
	result, err := json.Marshal(out.Result)
	if err != nil {
		return nil, fmt.Errorf("write result: %w", err)
	}
	files := analysis.Files{resultFile: result}
	for name, content := range out.Extras {
		files[extrasFolder+"/"+name] = content
	}
	if out.Model == nil {
		return files, nil
	}
	model, err := out.Model.Save()
	if err != nil {
		return nil, fmt.Errorf("write model: %w", err)
	}
	for name, content := range model {
		files[modelFolder+"/"+name] = content
	}
	return files, nil
}
