"""A day as the user states it: places, vehicles, loads and times."""
