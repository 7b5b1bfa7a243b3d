package source

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// This file tells what a file is from its content, and takes off any compression.

// File is content that can be read more than once.
type File struct {
	Size int64
	Open func() (io.ReadCloser, error)
	// Compression is what was taken off, if anything.
	Compression string
	// Member is the file that was taken from a zip of several, which Members lists.
	Member  string
	Members []string

	at io.ReaderAt // nil for content that is unpacked as it is read
}

// Open looks through one layer of compression. member chooses among the files of a zip.
func Open(ctx context.Context, src io.ReaderAt, size int64, member string, limits Limits) (*File, error) {
	if size > limits.Bytes {
		return nil, limits.TooBig()
	}
	packed := func() io.Reader { return io.NewSectionReader(src, 0, size) }
	f := &File{Size: size, at: src, Open: func() (io.ReadCloser, error) { return io.NopCloser(packed()), nil }}
	head, err := f.Head(16)
	if err != nil {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		f = &File{Compression: "gzip", Open: func() (io.ReadCloser, error) { return gzip.NewReader(packed()) }}
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		f = &File{Compression: "zstd", Open: func() (io.ReadCloser, error) { return openZstd(packed()) }}
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.Contains(head, []byte("1AY&SY")):
		f = &File{Compression: "bzip2", Open: func() (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(packed())), nil }}
	case isZip(head):
		archive, err := zip.NewReader(src, size)
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return nil, Damaged("zip file or Excel workbook", err)
		}
		if isWorkbook(archive) {
			return f, nil
		}
		if f, err = openMember(archive, member, limits); err != nil {
			return nil, err
		}
	default:
		return f, nil
	}
	return f, f.measure(ctx, limits)
}

func openZstd(packed io.Reader) (io.ReadCloser, error) {
	d, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
	if err != nil {
		return nil, err
	}
	return d.IOReadCloser(), nil
}

// measure unpacks the content once and keeps none of it, so that a bomb or a bad checksum is
// refused before it has cost any memory.
func (f *File) measure(ctx context.Context, limits Limits) error {
	r, err := f.Open()
	if err != nil {
		return Damaged(f.Compression+" file", err)
	}
	defer r.Close()
	for buffer := make([]byte, BlockBytes); ctx.Err() == nil; {
		n, err := r.Read(buffer)
		switch f.Size += int64(n); {
		case f.Size > limits.Bytes:
			return limits.TooBig()
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return Damaged(f.Compression+" file", err)
		}
	}
	return ctx.Err()
}

// Head reads up to n bytes from the start.
func (f *File) Head(n int64) ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	head := make([]byte, min(n, f.Size))
	_, err = io.ReadFull(r, head)
	return head, err
}

// ReaderAt gives random access, holding the content in memory if it was compressed.
func (f *File) ReaderAt() (io.ReaderAt, error) {
	if f.at != nil {
		return f.at, nil
	}
	content, err := f.Head(f.Size)
	return bytes.NewReader(content), err
}
