package catalogue

import (
	"slices"
	"strings"
)

// aliases holds caret's other names for the very same model, with the same parameters.
var aliases = map[string][]string{
	"pls":       {"kernelpls", "widekernelpls"},
	"rf":        {"parRF"},
	"svmRadial": {"svmRadialCost", "svmRadialSigma"},
}

// standsIn holds, for a method of ours, the methods of caret's that we lack and it comes nearest to.
var standsIn = map[string]string{
	"multinom":      "plr LMT vbmpRadial",
	"lmStepAIC":     "leapSeq",
	"gam":           "gamboost gamLoess gamSpline bstSm",
	"glmnet":        "enet lasso lars lars2 ridge relaxo penalized foba glmboost bstLs xgbLinear",
	"pls":           "simpls enpls gpls plsRglm",
	"pcr":           "superpc",
	"spls":          "enpls.fs",
	"lda":           "lda2 Linda Mlda RFlda slda stepLDA",
	"qda":           "QdaCov stepQDA hda CSimca RSimca",
	"rda":           "pda pda2 rrlda sda hdda",
	"nb":            "binda sddaQDA naive_bayes",
	"pam":           "PenalizedLDA sparseLDA sddaLDA smda rocc",
	"fda":           "mda amdai rmda",
	"knn":           "lvq protoclass bdk xyf rknn rknnBel",
	"kknn":          "ANFIS DENFIS FIR.DM FS.HGD HYFIS SBC WM GFS.FR.MOGAL GFS.LT.RS GFS.THRIFT",
	"rpart":         "J48 C5.0Tree C5.0Rules JRip PART rpartCost evtree oblique.tree partDSA logreg FRBCS.CHI FRBCS.W GFS.GCCL FH.GBML SLAVE",
	"rpart2":        "OneR",
	"ctree":         "ctree2 chaid",
	"rf":            "ranger cforest qrf Boruta RRF RRFglobal wsrf ORFlog ORFpls ORFridge ORFsvm nodeHarvest",
	"extraTrees":    "rFerns",
	"treebag":       "AdaBag logicBag",
	"gbm":           "blackboost bstTree LogitBoost",
	"AdaBoost.M1":   "ada C5.0 C5.0Cost",
	"bart":          "bartMachine",
	"svmLinear":     "lssvmLinear rvmLinear svmBoundrangeString svmExpoString svmSpectrumString",
	"svmPoly":       "lssvmPoly rvmPoly krlsPoly gaussprPoly",
	"svmRadial":     "svmRadialWeights lssvmRadial rvmRadial rbf rbfDDA",
	"gaussprRadial": "krlsRadial",
	"bayesglm":      "gaussprLinear",
	"earth":         "gcvEarth cubist M5 M5Rules",
	"bagEarth":      "bagEarthGCV",
	"bagFDA":        "bagFDAGCV",
	"nnet":          "mlp mlpWeightDecay neuralnet brnn elm dnn qrnn ppr",
}

// nearest finds our stand-in for a method that we lack, in whatever case it is written.
func nearest(method string) (ours string, found bool) {
	for ours, others := range standsIn {
		if slices.ContainsFunc(strings.Fields(others), func(other string) bool { return strings.EqualFold(other, method) }) {
			return ours, true
		}
	}
	return "", false
}
