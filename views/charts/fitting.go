package charts

// Fitting is the size at which so many charts of one sort fill their lines best.
func Fitting(count int) Size {
	switch count {
	case 1:
		return Wide
	case 2, 4:
		return Half
	}
	return Small
}
