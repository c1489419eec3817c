"""The rules of a route in plain Python. `_kernels/route` has each of them again, compiled."""
