package analytics_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io/fs"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

func smallBundle(t testing.TB) []byte {
	spec, out, err := testutil.Try(t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "explain": false, "resampling": {"number": 2},
		"models": [{"method": "lm", "preprocess": ["pca"]}, {"method": "rf", "params": {"ntree": 2, "mtry": 1}}]}`,
		analysis.Input{Data: testutil.Simulate(1, 30, 2, func(x []float64, noise float64) float64 { return 3*x[0] + noise })})
	var file bytes.Buffer
	if err == nil {
		err = analytics.WriteBundle(&file, spec, out)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func unzip(t testing.TB, bundle []byte) map[string][]byte {
	archive, err := zip.NewReader(bytes.NewReader(bundle), int64(len(bundle)))
	if err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{}
	for _, file := range archive.File {
		if files[file.Name], err = fs.ReadFile(archive, file.Name); err != nil {
			t.Fatal(err)
		}
	}
	return files
}

// rezip replaces one file, or drops it for nil. If signed, the manifest gets its new hash.
func rezip(t testing.TB, files map[string][]byte, name string, content []byte, signed bool) []byte {
	hash := func(content []byte) []byte {
		sum := sha256.Sum256(content)
		return hex.AppendEncode(nil, sum[:])
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for other, text := range files {
		if other == name {
			text = content
		} else if signed && other == "manifest.json" {
			text = bytes.ReplaceAll(text, hash(files[name]), hash(content))
		}
		if text == nil {
			continue
		}
		w, err := archive.CreateHeader(&zip.FileHeader{Name: other})
		if err == nil {
			_, err = w.Write(text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func verify(file []byte) (*analytics.Bundle, error) {
	bundle, err := analytics.OpenBundle(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}
	return bundle, bundle.Verify()
}

func TestDamagedBundlesAreRefusedByName(t *testing.T) {
	whole := smallBundle(t)
	files := unzip(t, whole)
	edit := func(name, old, replacement string, signed bool) []byte {
		return rezip(t, files, name, bytes.Replace(files[name], []byte(old), []byte(replacement), 1), signed)
	}
	for _, c := range []struct {
		file []byte
		want string
	}{
		{whole[:len(whole)/2], "cut short"},
		{rezip(t, files, "manifest.json", nil, false), "not a Foldwise bundle"},
		{rezip(t, files, "model/fit-2.json", nil, false), "model/fit-2.json is missing"},
		{edit("result.json", "30", "31", false), "result.json is missing or altered"},
		{edit("manifest.json", `"foldwise_bundle": 1`, `"foldwise_bundle": 2`, false), "Upgrade Foldwise"},
		{edit("manifest.json", `"files"`, `"threshold": 2, "files"`, false), "not a probability"},
		{edit("manifest.json", `"files"`, `"threshold": 0.5, "files"`, false), "no model of two classes"},
		{edit("model/predictor.json", `"fits":[0]`, `"fits":[9]`, true), "damaged"},
	} {
		if _, err := verify(c.file); !fault.Is(err, fault.Invalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := verify(whole); err != nil {
		t.Errorf("the whole bundle: %v", err)
	}
}

// FuzzBundle alters one file and signs it again, so that the loaders behind the hashes are reached.
func FuzzBundle(f *testing.F) {
	files := unzip(f, smallBundle(f))
	for name, content := range files {
		f.Add(name, content)
	}
	f.Fuzz(func(t *testing.T, name string, content []byte) {
		bundle, err := verify(rezip(t, files, name, content, true))
		if err == nil && bundle.HasModel() {
			var model analysis.Model
			if model, err = bundle.Model(); err == nil {
				_, err = analytics.PredictRecords(t.Context(), model, []map[string]string{{"x1": "1", "x2": ""}}, analysis.PredictOptions{})
			}
		}
		if _, forUser := fault.As(err); err != nil && !forUser {
			t.Fatal(err)
		}
	})
}
