"""The compiled loops. Operators check and convert their arguments, and call these."""
