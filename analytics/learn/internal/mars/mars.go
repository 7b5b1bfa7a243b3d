// Package mars is one family of learners.
package mars

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner { return nil }
