"""The two commands of a week, `assign` and `grade`, and the steps of grading."""
