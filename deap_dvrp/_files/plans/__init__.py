"""Plans that a user gives: which vehicle visits whom, in which order."""
