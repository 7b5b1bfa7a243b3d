// Package less is a learner over other learners.
package less

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family. lookup finds the learners that it wraps.
func Learners(_ learn.Lookup) []*learn.Learner { return nil }
