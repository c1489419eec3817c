"""A dispatcher's state, and the files that hold it."""
