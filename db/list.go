package db

// The lengths of a page of a list.
const (
	defaultPage = 50
	longestPage = 500
)

// Page picks a stretch of a list.
type Page struct {
	After int64 // the [List.Next] of the page before, or 0 for the first
	Limit int   // 0 for the default
}

// List is one page of a list.
type List[T any] struct {
	Items []T
	Next  int64 // 0 on the last page
}

func (p Page) length() int {
	if p.Limit < 1 {
		return defaultPage
	}
	return min(p.Limit, longestPage)
}

// paged cuts items, which were asked for with one to spare, to a page.
func paged[T any](items []T, p Page, id func(T) int64) List[T] {
	if n := p.length(); len(items) > n {
		return List[T]{Items: items[:n], Next: id(items[n-1])}
	}
	return List[T]{Items: items}
}
