"""Studies: a design of runs, their execution, and the tables and figures that compare them."""
