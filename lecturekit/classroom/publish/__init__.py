"""The course in other forms: exercises, web pages, nbgrader and a student's own copy."""
