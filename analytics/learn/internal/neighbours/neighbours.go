// Package neighbours is one family of learners.
package neighbours

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner { return nil }
