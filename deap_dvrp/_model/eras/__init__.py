"""The choices that are open at one decision, as arrays."""
