// Package glmnet is one family of learners.
package glmnet

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner { return nil }
