package catalogue_test

import (
	"fmt"

	"github.com/foldwise/foldwise/analytics/learn/catalogue"
)

func ExampleLookup() {
	l, _ := catalogue.Lookup("parRF")
	fmt.Println(l.Method, "-", l.Label)
	// Output: rf - Random forest
}
