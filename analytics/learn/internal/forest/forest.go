// Package forest is one family of learners.
package forest

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner { return nil }
