package parquetrows

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// withoutLZ4 gives a file whose LZ4 pages are unpacked, or the same one if it has none. The library
// lacks the older of the two LZ4 codecs, and answers a damaged page of the newer by doubling its
// buffer until the memory ends.
func withoutLZ4(file *parquet.File, limits source.Limits) (*parquet.File, error) {
	isLZ4 := func(c format.ColumnChunk) bool {
		return c.MetaData.Codec == format.Lz4 || c.MetaData.Codec == format.Lz4Raw
	}
	metadata := file.Metadata()
	if !slices.ContainsFunc(metadata.RowGroups, func(g format.RowGroup) bool { return slices.ContainsFunc(g.Columns, isLZ4) }) {
		return file, nil
	}
	out := []byte("PAR1")
	for _, group := range metadata.RowGroups {
		for i, chunk := range group.Columns {
			m := &group.Columns[i].MetaData
			start := m.DataPageOffset
			if m.DictionaryPageOffset > 0 && (start == 0 || m.DictionaryPageOffset < start) {
				start = m.DictionaryPageOffset
			}
			pages, err := io.ReadAll(io.NewSectionReader(file, start, m.TotalCompressedSize))
			if err != nil {
				return nil, err
			}
			// The library takes pages as they come, a dictionary among them.
			m.DictionaryPageOffset, m.DataPageOffset = 0, int64(len(out))
			if !isLZ4(chunk) {
				out = append(out, pages...)
			} else if out, err = unpackPages(out, pages, limits); err != nil {
				return nil, err
			} else {
				m.Codec = format.Uncompressed
			}
			if m.TotalCompressedSize = int64(len(out)) - m.DataPageOffset; int64(len(out)) > limits.Bytes {
				return nil, limits.TooBig()
			}
		}
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), metadata)
	if err != nil {
		return nil, err
	}
	out = append(binary.LittleEndian.AppendUint32(append(out, footer...), uint32(len(footer))), "PAR1"...)
	return open(bytes.NewReader(out), int64(len(out)))
}

func unpackPages(out, pages []byte, limits source.Limits) ([]byte, error) {
	const greatestRatio = 255 // of LZ4
	protocol := new(thrift.CompactProtocol)
	for len(pages) > 0 {
		var header format.PageHeader
		in := protocol.NewReaderFromBytes(pages)
		if err := thrift.NewDecoder(in).Decode(&header); err != nil {
			return nil, err
		}
		pages = pages[in.BytesRead():]
		packedBytes, size := int(header.CompressedPageSize), int(header.UncompressedPageSize)
		// The second form of page keeps its levels unpacked, and perhaps all of it.
		v2 := header.DataPageHeaderV2.V
		plain := int(v2.DefinitionLevelsByteLength) + int(v2.RepetitionLevelsByteLength)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			plain = size
		}
		switch {
		case plain < 0 || plain > min(size, packedBytes) || packedBytes > len(pages) || size/greatestRatio > packedBytes:
			return nil, io.ErrUnexpectedEOF
		case int64(len(out)+size) > limits.Bytes:
			return nil, limits.TooBig()
		}
		page := make([]byte, size)
		if copy(page, pages[:plain]); plain < size && !unpackLZ4(page[plain:], pages[plain:packedBytes]) {
			return nil, io.ErrUnexpectedEOF
		}
		pages = pages[packedBytes:]
		header.CompressedPageSize, header.CRC = header.UncompressedPageSize, 0
		encoded, err := thrift.Marshal(protocol, &header)
		if err != nil {
			return nil, err
		}
		out = append(append(out, encoded...), page...)
	}
	return out, nil
}

// unpackLZ4 fills page. Writers have meant three things by LZ4: Hadoop's blocks, a bare block, and a frame.
func unpackLZ4(page, packed []byte) bool {
	if unpackHadoop(page, packed) {
		return true
	}
	if n, err := lz4.UncompressBlock(packed, page); err == nil && n == len(page) {
		return true
	}
	_, err := io.ReadFull(lz4.NewReader(bytes.NewReader(packed)), page)
	return err == nil
}

// unpackHadoop reads blocks that each follow their two sizes, unpacked and packed.
func unpackHadoop(page, packed []byte) bool {
	for len(packed) >= 8 {
		size, packedBytes := int64(binary.BigEndian.Uint32(packed)), int64(binary.BigEndian.Uint32(packed[4:]))
		if packed = packed[8:]; size > int64(len(page)) || packedBytes > int64(len(packed)) {
			return false
		}
		if n, err := lz4.UncompressBlock(packed[:packedBytes], page[:size]); err != nil || int64(n) != size {
			return false
		}
		page, packed = page[size:], packed[packedBytes:]
	}
	return len(page) == 0 && len(packed) == 0
}
