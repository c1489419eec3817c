"""Looking ahead: the requests that are expected, and what they are worth to a plan."""
