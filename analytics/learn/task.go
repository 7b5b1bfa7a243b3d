package learn

// Task is a kind of outcome.
type Task string

// The tasks.
const (
	Regression Task = "regression"
	Binary     Task = "two_classes"
	Multiclass Task = "many_classes"
)

// TaskOf gives the task for a number of classes, which is 0 for regression.
func TaskOf(classes int) Task {
	switch classes {
	case 0:
		return Regression
	case 2:
		return Binary
	}
	return Multiclass
}

// IsRegression reports whether the outcome is a number.
func (t Task) IsRegression() bool { return t == Regression }

// IsClassification reports whether the outcome is one of two or more classes.
func (t Task) IsClassification() bool { return t == Binary || t == Multiclass }

// IsBinary reports whether the outcome has two classes, one of which is the event.
func (t Task) IsBinary() bool { return t == Binary }

// IsMulticlass reports whether the outcome has more than two classes.
func (t Task) IsMulticlass() bool { return t == Multiclass }

// Task is the kind of outcome that data of this shape have.
func (s Shape) Task() Task { return TaskOf(s.Classes) }

// AllTasks is the tasks of a learner that takes any outcome.
func AllTasks() []Task { return []Task{Regression, Binary, Multiclass} }

// ClassTasks is the tasks of a learner that takes classes only.
func ClassTasks() []Task { return []Task{Binary, Multiclass} }
