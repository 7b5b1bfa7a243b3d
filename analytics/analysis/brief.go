package analysis

// Brief is what the short report needs beyond a result's [Summary].
type Brief struct {
	// Question is what the run asked, in words: "Which customers will leave?".
	Question string
	// Advice is what to do next, in one to three whole sentences.
	Advice []string
}

// Briefer is a result that words its own question and advice. It works from the result's data alone,
// so that a stored result of any age has a short report.
type Briefer interface{ Brief() Brief }
