"""The model: instances, eras, plans, clocks and runs. It knows nothing of the search."""
