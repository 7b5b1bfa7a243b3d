package dbr

// mostBands is how many answers, or runs of neighbouring ones, a chart can show apart.
const mostBands = 11

func (l ratingScale) bands() int { return min(len(l.Values), mostBands) }

func (l ratingScale) bandOf(level int) int { return level * l.bands() / len(l.Values) }

// inBands adds up shares over runs of neighbouring levels.
func (l ratingScale) inBands(shares []float64) []float64 {
	out := make([]float64, l.bands())
	for k, share := range shares {
		out[l.bandOf(k)] += share
	}
	return out
}

func (l ratingScale) bandLabels() (labels []string) {
	for k := range l.Values {
		switch band := l.bandOf(k); {
		case band == len(labels):
			labels = append(labels, l.label(k))
		case l.bandOf(k+1) != band:
			labels[band] += " to " + l.label(k)
		}
	}
	return labels
}
