"""Diagnostics on the layers of an ocean model, which run from the top down along axis 0."""
