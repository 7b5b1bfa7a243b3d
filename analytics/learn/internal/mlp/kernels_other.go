//go:build !amd64

package mlp

func runProduct(p *product)                   { productGo(p) }
func activate(values, slopes, keep []float32) { activateGo(values, slopes, keep) }
func times(values, by []float32)              { timesGo(values, by) }
func runUpdate(u *update)                     { updateGo(u) }
