"""The day by HTTP. Only `deap-dvrp serve` imports this, since its libraries are an extra."""
