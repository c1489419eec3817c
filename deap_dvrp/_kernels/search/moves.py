"""Which moves a run of annealing makes, and how thorough they are."""

from __future__ import annotations

from typing import NamedTuple


class Moves(NamedTuple):
    """A step ruins and recreates, unless one of the first two chances takes its place."""

    # The chances that:
    hand_over: float = 0.0  # a customer goes to a random vehicle
    cluster: float = 0.0  # a whole cluster is taken or left
    other_vehicle: float = 0.0  # a tour goes to another kind of vehicle before the ruin
    dissolve: float = 0.0  # the ruin takes a whole tour; after a change of vehicle it often does
    exchange_first: float = 0.0  # an exchange comes first, if it drives little more
    mend: float = 0.7  # the ruin follows even so
    exchange_after: float = 0.0  # an exchange follows, and is accepted by itself
    news: float = 0.0  # the step is aimed near a new customer
    large: float = 0.0  # the ruin is large
    sorted: float = 0.0  # customers are inserted by value or difficulty, not at random
    passing: float = 0.0  # the long leg that passes by most cheaply is tried too
    split: float = 0.0  # a string is removed but for a few stops in its middle

    stride: int = 20  # a step's centre lies up to so far along the chain of customers from the last
    strings: int = 4  # a ruin removes up to so many strings
    length: int = 4  # of up to so many stops
    same_tour: float = 0.5  # and by this chance two in a row from one tour
    newcomers: int = 4  # up to so many unserved are called in; with 0, the same stay served
    nearby: int = 6  # a customer is tried on both sides of so many served neighbours
    depots: int = 0  # and at both ends of so many tours
    ruined: bool = False  # and all along the short tours that the step has changed
    exact: bool = True  # whether positions are priced by true times, or by estimates
    ramp: float = 0.8  # near the makespan, the price of a delay doubles over so many legs
    idle: float = 0.02  # time that only shortens a wait counts as this share of a delay
    noise: float = 0.0  # up to so many legs are added to the price of a position
    bid: float = 1.0  # an optional customer is inserted for this share of its prize
    bid_noise: float = 1.0  # and in half of the steps for this share more
    patience: float = 0.0  # so many drops in a row are tried that do not seem to pay


class Scale(NamedTuple):
    leg: float  # the mean length of a leg, above 0
    stop: float  # and with a mean service
