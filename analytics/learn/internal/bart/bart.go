// Package bart is one family of learners.
package bart

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner { return nil }
