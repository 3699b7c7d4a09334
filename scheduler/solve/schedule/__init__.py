"""The timing kernel, and the two drivers that make timetables with it."""
