package handlers

import (
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
)

// mostFieldBytes bounds all the fields that come before a form's file.
const mostFieldBytes = 1 << 20

// Upload is a form's file, as it arrives.
type Upload struct {
	io.Reader
	Name string
	// Fields are those that came before the file.
	Fields url.Values
}

// Project gives the project that the form names, or 0. A mistyped one is an error, since taking it for
// none would show private data to everyone.
func (u *Upload) Project() (int64, error) {
	id, err := strconv.ParseInt(cmp.Or(u.Fields.Get("project"), "0"), 10, 64)
	if err != nil {
		return 0, fault.Fieldf("project", "The project must be given by its id, such as 3.")
	}
	return id, nil
}

// FilePart reads a multipart form up to the file in the given field.
func FilePart(r *http.Request, field string) (*Upload, error) {
	errNoFile := fault.Fieldf(field, "No file came with the request. Choose one, or send it as the multipart field %q.", field)
	form, err := r.MultipartReader()
	if err != nil {
		return nil, errNoFile
	}
	fields, room := url.Values{}, int64(mostFieldBytes)
	for {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			return nil, errNoFile
		} else if err != nil {
			return nil, badTransfer(err)
		}
		if part.FormName() == field {
			return &Upload{Reader: lastPart{transfer{part}, form}, Name: part.FileName(), Fields: fields}, nil
		}
		value, err := io.ReadAll(io.LimitReader(part, room))
		if err != nil {
			return nil, badTransfer(err)
		}
		if room -= int64(len(part.FormName()) + len(value) + 1); room <= 0 {
			return nil, errNoFile
		}
		fields.Add(part.FormName(), string(value))
	}
}

// lastPart is a form's file. At its end it refuses a project that comes after it, which would otherwise
// be passed over, leaving the data open to everyone.
type lastPart struct {
	io.Reader
	form *multipart.Reader
}

func (l lastPart) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	for part, ended := l.form.NextPart(); ended == nil; part, ended = l.form.NextPart() {
		if part.FormName() == "project" {
			return n, fault.Fieldf("project", "The field project must come before the file. Nothing was saved.")
		}
	}
	return n, err
}

// RawBody treats a request's whole body as the file.
func RawBody(r *http.Request) *Upload { return &Upload{Reader: transfer{r.Body}} }

// transfer reports a failed read as the client's fault, so that it is not taken for a disk error.
type transfer struct{ io.Reader }

func (t transfer) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = badTransfer(err)
	}
	return n, err
}

func badTransfer(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge || errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return fault.Invalidf("The upload was cut off before it finished, and nothing was saved. Send it again.")
}
