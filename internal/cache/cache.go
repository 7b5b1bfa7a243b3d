// Package cache keeps loaded values within a memory budget, dropping the least recently used.
package cache

import (
	"container/list"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"
)

// Cache is safe for concurrent use.
type Cache struct {
	budget  int64
	loading singleflight.Group

	mu      sync.Mutex
	used    int64
	entries map[string]*list.Element
	recent  list.List // of *entry, the most recently used first
}

type entry struct {
	key      string
	value    any
	size     int64
	lastUsed time.Time
}

// New makes a cache that holds up to budget bytes.
func New(budget int64) *Cache {
	return &Cache{budget: budget, entries: map[string]*list.Element{}}
}

// Get gives the value for a key. However many callers want a missing value, load runs once. A
// value larger than the whole budget is returned but not kept.
func Get[T any](c *Cache, key string, load func() (value T, size int64, err error)) (T, error) {
	if value, ok := c.find(key); ok {
		return value.(T), nil
	}
	value, err, _ := c.loading.Do(key, func() (any, error) {
		if value, ok := c.find(key); ok {
			return value, nil
		}
		value, size, err := load()
		if err == nil && size <= c.budget {
			c.add(&entry{key: key, value: value, size: size, lastUsed: time.Now()})
		}
		return value, err
	})
	typed, _ := value.(T)
	return typed, err
}

// DropUnusedSince drops what has not been used since a time, and reports whether there was any.
func (c *Cache) DropUnusedSince(since time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.recent.Len()
	for c.recent.Len() > 0 && c.recent.Back().Value.(*entry).lastUsed.Before(since) {
		c.dropOldest()
	}
	return c.recent.Len() < before
}

func (c *Cache) find(key string) (any, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element, ok := c.entries[key]
	if !ok {
		return nil, false
	}
	c.recent.MoveToFront(element)
	e := element.Value.(*entry)
	e.lastUsed = time.Now()
	return e.value, true
}

func (c *Cache) add(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries[e.key] = c.recent.PushFront(e)
	for c.used += e.size; c.used > c.budget; {
		c.dropOldest()
	}
}

func (c *Cache) dropOldest() {
	e := c.recent.Remove(c.recent.Back()).(*entry)
	delete(c.entries, e.key)
	c.used -= e.size
}
