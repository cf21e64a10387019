"""What translated programs need in order to run. It imports only torch and the standard library.

A module that `python -m teos_jax.torch` writes holds a copy of these files, in one namespace.
"""
