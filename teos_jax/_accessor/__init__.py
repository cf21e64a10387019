"""What `Dataset.teos` is made of.

A Dataset is read once, into a `Description`: its `WaterVariables`, its `Vertical` with the
`LayerGeometry`, and a mask. The `Chain` feeds every function from that, and an `Ocean` is made from
it too.
"""
