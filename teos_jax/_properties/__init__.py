"""GSW's functions by topic, each a short identity over a potential.

These are bare definitions. They take arrays of one shape and dtype, check nothing and call one
another freely; `teos_jax._boundary` wraps them for users.
"""
