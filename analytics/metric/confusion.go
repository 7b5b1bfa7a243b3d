package metric

import "github.com/foldwise/foldwise/analytics/report"

// Confusion is the statistics of predicted classes. Beyond two classes, the rates at its top are
// undefined and ByClass holds them.
type Confusion struct {
	Table    [][]int    `json:"table" doc:"Counts: a row for each predicted class and a column for each observed one."`
	Accuracy report.Num `json:"accuracy"`
	// AccuracyLower and AccuracyUpper are Clopper and Pearson's 95% limits.
	AccuracyLower report.Num `json:"accuracy_lower"`
	AccuracyUpper report.Num `json:"accuracy_upper"`
	// NoInformationRate is the commonest class's share, and AccuracyP the one-sided exact test of
	// accuracy against it.
	NoInformationRate report.Num `json:"no_information_rate"`
	AccuracyP         report.Num `json:"accuracy_p"`
	Kappa             report.Num `json:"kappa"`
	McNemarP          report.Num `json:"mcnemar_p"`
	Rates
	ByClass []ClassRates `json:"by_class,omitempty"`
}

// Rates is the statistics of one class against the rest.
type Rates struct {
	Sens                report.Num `json:"sens"`
	Spec                report.Num `json:"spec"`
	PPV                 report.Num `json:"ppv"`
	NPV                 report.Num `json:"npv"`
	F1                  report.Num `json:"f1"`
	Prevalence          report.Num `json:"prevalence"`
	DetectionRate       report.Num `json:"detection_rate"`
	DetectionPrevalence report.Num `json:"detection_prevalence"`
	BalancedAccuracy    report.Num `json:"balanced_accuracy"`
}

// ClassRates is one class's rates.
type ClassRates struct {
	Class string `json:"class"`
	Rates
}
