"""The JSON of the routing solver VROOM: its problems are read, and answers are written its way."""
