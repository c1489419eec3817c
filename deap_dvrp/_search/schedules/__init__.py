"""How the annealing walks spend a budget: where they start, how hot, and for how long."""
