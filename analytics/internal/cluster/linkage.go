package cluster

// Linkage is how the dissimilarity of two clusters is defined, by R's name.
type Linkage string

// The linkages. As in R, only WardD2 squares the distances first: WardD, Median and Centroid apply
// their formulas to the distances as they are.
const (
	WardD    Linkage = "ward.D"
	WardD2   Linkage = "ward.D2"
	Single   Linkage = "single"
	Complete Linkage = "complete"
	Average  Linkage = "average"
	McQuitty Linkage = "mcquitty"
	Median   Linkage = "median"
	Centroid Linkage = "centroid"
)

// Linkages lists them all.
func Linkages() []Linkage {
	return []Linkage{WardD, WardD2, Single, Complete, Average, McQuitty, Median, Centroid}
}

// update is Lance and Williams's (1967) dissimilarity between cluster c and the union of a and b,
// from the three clusters' dissimilarities and sizes.
func (l Linkage) update(ac, bc, ab, a, b, c float64) float64 {
	switch l {
	case Single:
		return min(ac, bc)
	case Complete:
		return max(ac, bc)
	case Average:
		return (a*ac + b*bc) / (a + b)
	case McQuitty:
		return (ac + bc) / 2
	case Median:
		return (ac+bc)/2 - ab/4
	case Centroid:
		return (a*ac + b*bc - a*b*ab/(a+b)) / (a + b)
	default:
		return ((a+c)*ac + (b+c)*bc - c*ab) / (a + b + c)
	}
}
