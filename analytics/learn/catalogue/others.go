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

// lacking is some of caret's methods that Foldwise does not have, the method that comes nearest, and why.
type lacking struct{ methods, nearest, reason string }

const (
	ownLibrary  = "it is a front for a large library of its own"
	robust      = "it needs a robust estimate of covariance"
	ownSearch   = "it needs a search of its own, and seldom predicts better"
	ownPenalty  = "it needs a solver of its own for a small change of penalty"
	ownTrees    = "it grows another form of tree, which a stored model cannot hold"
	ownKernel   = "it compares strings, and a learner sees numbers"
	sameInShort = "it is nearly the same model, under other parameters"
)

var lacked = []lacking{
	{"vbmpRadial", "gaussprRadial", sameInShort},
	{"bstSm", "gamboost", sameInShort},
	{"bstLs", "glmboost", sameInShort},
	{"bstTree", "gbm", sameInShort},
	{"penalized", "glmnet", sameInShort},
	{"foba", "leapSeq", ownSearch},
	{"enpls gpls plsRglm", "pls", ownPenalty},
	{"enpls.fs", "spls", ownSearch},
	{"Linda rrlda", "lda", robust},
	{"QdaCov RSimca", "qda", robust},
	{"Mlda RFlda slda", "sda", ownPenalty},
	{"hda CSimca", "hdda", ownSearch},
	{"pda2", "pda", sameInShort},
	{"binda naive_bayes", "nb", sameInShort},
	{"sddaLDA sddaQDA rocc", "pam", ownSearch},
	{"PenalizedLDA smda", "sparseLDA", ownPenalty},
	{"amdai rmda", "mda", ownSearch},
	{"protoclass bdk xyf", "lvq", ownSearch},
	{"rknn rknnBel", "knn", ownSearch},
	{"DENFIS FIR.DM FS.HGD HYFIS SBC", "ANFIS", ownSearch},
	{"GFS.FR.MOGAL GFS.LT.RS GFS.THRIFT", "WM", ownSearch},
	{"FRBCS.CHI FRBCS.W GFS.GCCL FH.GBML SLAVE", "JRip", ownSearch},
	{"oblique.tree partDSA logreg", "rpart", ownTrees},
	{"chaid", "ctree", ownSearch},
	{"wsrf nodeHarvest", "rf", ownSearch},
	{"ORFlog ORFpls ORFridge ORFsvm", "rf", ownTrees},
	{"rFerns", "extraTrees", ownTrees},
	{"logicBag", "treebag", ownTrees},
	{"bartMachine", "bart", ownLibrary},
	{"svmBoundrangeString svmExpoString svmSpectrumString", "svmLinear", ownKernel},
	{"krlsPoly", "gaussprPoly", sameInShort},
	{"rbf rbfDDA", "svmRadial", ownLibrary},
	{"neuralnet dnn", "mlp", ownLibrary},
}

// lackOf finds a method that we lack, in whatever case it is written.
func lackOf(method string) (lacking, bool) {
	for _, l := range lacked {
		if slices.ContainsFunc(strings.Fields(l.methods), func(other string) bool { return strings.EqualFold(other, method) }) {
			return l, true
		}
	}
	return lacking{}, false
}
