package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/ctxio"
)

// input is a file opened for reading at any offset.
type input struct {
	io.ReaderAt
	size int64
	file *os.File // nil for what is held in memory
}

func (in *input) close() {
	if in.file != nil {
		in.file.Close()
	}
}

// openInput opens a file, or standard input for "-". A pipe is read into memory, up to one byte
// past limit so that the reader can name the limit.
func openInput(ctx context.Context, c console, path string, limit int64) (*input, error) {
	stream := c.in
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, fileError("read", path, err)
		}
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return &input{file, info.Size(), file}, nil
		}
		defer file.Close()
		stream = file
	}
	content, err := ctxio.ReadAll(ctx, io.LimitReader(stream, limit+1))
	if err != nil {
		return nil, fileError("read", path, err)
	}
	return &input{bytes.NewReader(content), int64(len(content)), nil}, nil
}

func readTable(ctx context.Context, c console, path string, options table.ReadOptions) (*table.Table, *table.Reading, error) {
	in, err := openInput(ctx, c, path, options.Limits.Bytes)
	if err != nil {
		return nil, nil, err
	}
	defer in.close()
	t, reading, err := table.Read(ctx, in, in.size, options)
	return t, reading, inFile(path, err)
}

// withBundle keeps a bundle open while it is used.
func withBundle(ctx context.Context, c console, path string, use func(*analytics.Bundle) error) error {
	file, err := openInput(ctx, c, path, table.DefaultLimits().Bytes)
	if err != nil {
		return err
	}
	defer file.close()
	bundle, err := analytics.OpenBundle(file, file.size)
	if err == nil {
		err = use(bundle)
	}
	return inFile(path, err)
}

// writeFile replaces a file whole or not at all. A device or a pipe is written in place.
func writeFile(ctx context.Context, path string, write func(io.Writer) error) error {
	target := path + ".part"
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		target = path
	}
	file, err := os.Create(target)
	if err != nil {
		return fileError("write", path, err)
	}
	buffered := bufio.NewWriter(ctxio.Writer(ctx, file))
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	if target != path {
		defer os.Remove(target)
		if err == nil {
			err = os.Rename(target, path)
		}
	}
	return fileError("write", path, err)
}

// checkWritable fails before a long run, and not after it, where the folder does not exist.
func checkWritable(paths ...string) error {
	for _, path := range paths {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fileError("write", path, err)
		}
	}
	return nil
}

func fileError(verb, path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.Invalidf("Cannot %s %s: %v.", verb, path, cause.Err)
	}
	return inFile(path, err)
}

// inFile says which file an error is about.
func inFile(path string, err error) error {
	if err == nil || path == "-" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
