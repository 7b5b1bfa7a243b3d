package api

import (
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

type list[T any] struct {
	Items []T     `json:"items" nullable:"false"`
	Next  *string `json:"next" doc:"Pass it as ?after= for the next page. It is null on the last."`
}

// Paging is the query of a list that has pages. It is exported because huma skips embedded types
// that are not.
type Paging struct {
	After string `query:"after" doc:"The next of the page before."`
	Limit int    `query:"limit" minimum:"0" doc:"Items on a page: by default 50, and at most 500."`
}

func (p Paging) page() (db.Page, error) {
	page := db.Page{Limit: p.Limit}
	if p.After == "" {
		return page, nil
	}
	var err error
	if page.After, err = strconv.ParseInt(p.After, 10, 64); err != nil {
		return page, fault.Fieldf("after", "The value of after must be the next of an earlier page.")
	}
	return page, nil
}

// whole is a list of one page.
func whole[T any](items []T, err error) (list[T], error) {
	if items == nil {
		items = []T{}
	}
	return list[T]{Items: items}, err
}

func converted[From, To any](page db.List[From], convert func(*From) To) list[To] {
	out := list[To]{Items: make([]To, len(page.Items))}
	for i := range page.Items {
		out.Items[i] = convert(&page.Items[i])
	}
	if page.Next != 0 {
		out.Next = new(strconv.FormatInt(page.Next, 10))
	}
	return out
}
