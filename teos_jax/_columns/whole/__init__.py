"""Diagnostics that need more than one column. They are methods of `Ocean`."""
