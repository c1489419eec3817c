"""The search of one era: the individual, the loop, the presets, and the compiled kernels."""
