"""What a day leaves behind: plans, fronts, events and the run file."""
