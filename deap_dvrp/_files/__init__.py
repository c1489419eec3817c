"""Readers, writers and the generator. They build the model, and know nothing above it."""
