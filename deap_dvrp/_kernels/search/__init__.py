"""Moves and annealing. They ask the route evaluator, and know no rule."""
