"""Production scheduling for planners who live in Excel."""
