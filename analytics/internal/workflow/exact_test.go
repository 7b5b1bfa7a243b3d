package workflow

import "github.com/foldwise/foldwise/analytics/internal/shapley"

// HasExactContributions reports whether a member's first part has them.
func (p *Predictor) HasExactContributions(member int) bool {
	part := p.members[member].Parts[0]
	_, exact := part.Model.(shapley.Model)
	return exact && part.Reference != nil
}
