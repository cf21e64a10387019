"""What `Dataset.teos` is made of.

A Dataset is read once, into its `Water`, its `Vertical` with the `Layers`, and a mask. The `Chain`
feeds every function from those.
"""
