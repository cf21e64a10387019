"""Functions of whole water columns.

These are bare definitions, like those of `teos_jax._properties`. Levels run along axis 0 and any
further axes are columns. An argument that all columns share has length 1 along those. A missing or
bad value arrives as NaN: `water.Water` and `cast.Cast` say what that means for its column, and
`cellwise` keeps it out of the derivatives of a formula. The diagnostics in `layers` are written in
the `operators`, which do all that for them.
"""
