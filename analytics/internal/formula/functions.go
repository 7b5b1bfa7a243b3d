package formula

import (
	"slices"
	"strings"
)

// Role says where a function may stand.
type Role int

// The roles.
const (
	RowFunction     Role = iota // gives a value for each row
	SummaryFunction             // gives a value for each group of rows
	TermFunction                // makes several predictors, so it is a whole term of a model's formula
)

// Function is a function of the language.
type Function struct {
	Name  string
	Usage string // an example of a call
	Role  Role

	params  []param
	aliases string // what spreadsheets, SQL and other packages call it
}

type param struct {
	name string
	// A constant is written out, as a value or a list in c(), and is not computed for each row.
	optional, constant bool
}

// variadic is the parameter that takes every remaining argument without a name.
const variadic = "..."

// Names and parameters are R's wherever R has the function. In a signature,
// ? marks an optional parameter and # a constant.
var functions = []Function{
	define(RowFunction, "I(a / b)", "x", ""),
	define(RowFunction, "log(x)", "x", "ln"),
	define(RowFunction, "log2(x)", "x", ""),
	define(RowFunction, "log10(x)", "x", ""),
	define(RowFunction, "log1p(x)", "x", ""),
	define(RowFunction, "sqrt(x)", "x", ""),
	define(RowFunction, "exp(x)", "x", ""),
	define(RowFunction, "abs(x)", "x", ""),
	define(RowFunction, "sin(x)", "x", ""),
	define(RowFunction, "cos(x)", "x", ""),
	define(RowFunction, "round(x, 2)", "x digits#?", ""),
	define(RowFunction, "floor(x)", "x", "rounddown"),
	define(RowFunction, "ceiling(x)", "x", "ceil roundup"),
	define(RowFunction, "pmin(x, 100)", "... na.rm#?", "least"),
	define(RowFunction, "pmax(x, 0)", "... na.rm#?", "greatest"),
	define(RowFunction, "pmean(a, b, na.rm = TRUE)", "... na.rm#?", "rowmeans"),
	define(RowFunction, `ifelse(age >= 65, "retired", "working")`, "test yes no", "if if_else iif case_when"),
	define(RowFunction, "is.na(x)", "x", "isna isblank isnull is.null"),
	define(RowFunction, "coalesce(x, 0)", "...", "ifnull nvl replace_na fillna"),
	define(RowFunction, `cut(age, c(0, 18, 65, Inf), labels = c("child", "adult", "senior"))`, "x breaks# labels#? include.lowest#? right#?", "bin"),
	define(RowFunction, "factor(x)", "x levels#?", "as.factor"),
	define(RowFunction, `mapvalues(x, c("N.", "S."), c("North", "South"))`, "x from# to#", "recode na_if"),
	define(RowFunction, "as.numeric(x)", "x", "as.double as.integer value"),
	define(RowFunction, "as.character(x)", "x", ""),
	define(RowFunction, `as.Date("2024-01-31")`, "x", "date ymd"),
	define(RowFunction, "year(date)", "x", ""),
	define(RowFunction, "quarter(date)", "x", ""),
	define(RowFunction, "month(date)", "x", "months"),
	define(RowFunction, "day(date)", "x", "mday"),
	define(RowFunction, "weekday(date)", "x", "wday weekdays"),
	define(RowFunction, "hour(date)", "x", ""),
	define(RowFunction, `floor_date(date, "month")`, "x unit#", "date_trunc week"),
	define(RowFunction, `difftime(end, start, units = "days")`, "time1 time2 units#?", "datedif datediff days"),
	define(RowFunction, "tolower(x)", "x", "lower"),
	define(RowFunction, "toupper(x)", "x", "upper"),
	define(RowFunction, "trimws(x)", "x", "trim strip"),
	define(RowFunction, "nchar(x)", "x", "len length"),
	define(RowFunction, "substr(x, 1, 3)", "x start# stop#", "substring left mid right"),
	define(RowFunction, `paste(a, b, sep = " ")`, "... sep#?", ""),
	define(RowFunction, "paste0(a, b)", "...", "concat concatenate"),
	define(RowFunction, `startsWith(x, "A")`, "x prefix#", "starts_with"),
	define(RowFunction, `endsWith(x, "z")`, "x suffix#", "ends_with"),
	define(RowFunction, `grepl("late", x, ignore.case = TRUE)`, "pattern# x ignore.case#? fixed#?", "contains str_detect like"),
	define(RowFunction, `gsub("-", " ", x, fixed = TRUE)`, "pattern# replacement# x ignore.case#? fixed#?", "sub replace substitute"),
	define(RowFunction, `split_part(x, ",", 2)`, "x mark# position# rest#?", "strsplit split"),
	define(RowFunction, `has_part(x, ",", "Email")`, "x mark# part#", ""),

	define(SummaryFunction, "n()", "", "count nrow"),
	define(SummaryFunction, "sum(x, na.rm = TRUE)", "x na.rm#?", "total"),
	define(SummaryFunction, "mean(x, na.rm = TRUE)", "x na.rm#?", "avg average"),
	define(SummaryFunction, "median(x, na.rm = TRUE)", "x na.rm#?", ""),
	define(SummaryFunction, "sd(x, na.rm = TRUE)", "x na.rm#?", "stdev std"),
	define(SummaryFunction, "min(x, na.rm = TRUE)", "x na.rm#?", ""),
	define(SummaryFunction, "max(x, na.rm = TRUE)", "x na.rm#?", ""),
	define(SummaryFunction, "first(x)", "x na.rm#?", ""),
	define(SummaryFunction, "last(x)", "x na.rm#?", ""),
	define(SummaryFunction, "n_distinct(x)", "x na.rm#?", "distinct nunique unique"),

	define(TermFunction, "text(review)", "x", "words"),
	define(TermFunction, "poly(x, 2)", "x degree# raw#?", ""),
}

func define(role Role, usage, signature, aliases string) Function {
	name, _, _ := strings.Cut(usage, "(")
	f := Function{Name: name, Usage: usage, Role: role, aliases: aliases}
	for p := range strings.FieldsSeq(signature) {
		f.params = append(f.params, param{name: strings.TrimRight(p, "#?"), optional: strings.Contains(p, "?"), constant: strings.Contains(p, "#")})
	}
	return f
}

// Functions lists the functions of the language.
func Functions() []Function { return slices.Clone(functions) }

// lookUp gives the zero Function for a name that has none.
func lookUp(name string) Function {
	if i := slices.IndexFunc(functions, func(f Function) bool { return f.Name == name }); i >= 0 {
		return functions[i]
	}
	return Function{}
}

// Summarises reports whether e is a call of a summary function, such as sum().
func (e *Expr) Summarises() bool { return e.Kind == Call && lookUp(e.Name).Role == SummaryFunction }

func (f Function) param(name string) param {
	if i := slices.IndexFunc(f.params, func(p param) bool { return p.name == name }); i >= 0 {
		return f.params[i]
	}
	return param{}
}

// match gives each argument's parameter: by name where it has one, and otherwise by position among
// the parameters that are left, as in R.
func (f Function) match(args []*Expr) (names []string, ok bool) {
	names = make([]string, len(args))
	taken := map[string]bool{}
	for i, arg := range args {
		if arg.Key == "" {
			continue
		}
		if f.param(arg.Key).name == "" || taken[arg.Key] || arg.Key == variadic {
			return nil, false
		}
		names[i], taken[arg.Key] = arg.Key, true
	}
	for i, arg := range args {
		if arg.Key != "" {
			continue
		}
		next := slices.IndexFunc(f.params, func(p param) bool { return !taken[p.name] || p.name == variadic })
		if next < 0 {
			return nil, false
		}
		names[i] = f.params[next].name
		taken[names[i]] = true
	}
	return names, !slices.ContainsFunc(f.params, func(p param) bool { return !p.optional && !taken[p.name] })
}

// Arg gives the argument of a call for one of its function's parameters, or nil if it was left out.
func (e *Expr) Arg(parameter string) *Expr {
	names, _ := lookUp(e.Name).match(e.Args)
	if i := slices.Index(names, parameter); i >= 0 {
		return e.Args[i]
	}
	return nil
}

// Unnamed gives the arguments that have no name, such as the values of pmin().
func (e *Expr) Unnamed() []*Expr {
	return slices.DeleteFunc(slices.Clone(e.Args), func(arg *Expr) bool { return arg.Key != "" })
}

// Flag reads an argument that is TRUE or FALSE.
func (e *Expr) Flag(parameter string, otherwise bool) bool {
	if arg := e.Arg(parameter); arg != nil && arg.Kind == Number {
		return arg.Value != 0
	}
	return otherwise
}

// Constants reads one value that is written out, or a list of them in c(). Each has the kind Number,
// Label or Missing, and a number includes its sign.
func (e *Expr) Constants() (values []*Expr, ok bool) {
	items := []*Expr{e}
	if e.Calls("c") {
		items = e.Args
	}
	for _, item := range items {
		switch {
		case item.Kind == Number, item.Kind == Label, item.Kind == Missing:
			values = append(values, item)
		case item.Kind == Unary && item.Name == "-" && item.Args[0].Kind == Number:
			values = append(values, &Expr{Kind: Number, Value: -item.Args[0].Value, At: item.At})
		default:
			return nil, false
		}
	}
	return values, len(values) > 0
}
