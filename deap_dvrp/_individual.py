"""Pickles of release 0.1 look for these classes here."""

from ._search.individual import Fitness, Individual

__all__ = ["Fitness", "Individual"]
