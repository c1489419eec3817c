"""The one era driver."""
