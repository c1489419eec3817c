"""The route evaluator, with a file per rule. `_model/rules` is its plain form."""
