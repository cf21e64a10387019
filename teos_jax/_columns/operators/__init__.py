"""The operators that the diagnostics on a model's layers are written in.

A definition is given a `Column`, whose water has been surveyed. Its operators deal with land, ice,
bad values and vanished layers, and hand back plain numbers, so a definition needs no masks.
"""
