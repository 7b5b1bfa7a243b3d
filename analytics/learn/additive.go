package learn

// Additive is a model that may be a sum of terms in one or two features each.
type Additive interface {
	// Terms lists them, the strongest first. It is nil where the model has no such form.
	Terms() []Term
}

// Term is a step function of one or two features, which averages zero over the training rows. Its unit
// is the outcome's, or the log odds of the event, or a softmax score among more classes.
type Term struct {
	Axes []Axis `json:"axes"`
	// Values has one list, or one for each of more than two classes. In a list the last axis varies fastest.
	Values [][]float64 `json:"values"`
	// Rows counts the training rows in each cell.
	Rows []int `json:"rows"`
	// Strength is the term's root mean square over those rows.
	Strength float64 `json:"strength"`
}

// Axis is the bins of one of a term's features.
type Axis struct {
	Feature string `json:"feature"`
	// Edges is set for a number. Bin i runs from Edges[i] up to Edges[i+1]. The first and last edges are
	// the least and greatest training values, beyond which the term is flat.
	Edges []float64 `json:"edges,omitempty"`
	// Levels is set for a category, and lists those in each bin.
	Levels [][]string `json:"levels,omitempty"`
	// Missing is set where a further bin holds the missing values.
	Missing bool `json:"missing,omitempty"`
}
