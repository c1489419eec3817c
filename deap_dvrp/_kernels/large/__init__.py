"""The kernels of a large era without rules.

They give up what the general ones keep exact at every step, for steps that cost a fraction: times
are single-precision, and a step prices its insertions by the clocks as they were when it began.
Whatever they find is priced again by `evaluate`.
"""
