"""Boundaries used with the salinity anomaly atlas (McDougall et al. 2012), as (lon, lat)."""

BALTIC_WEST = ((12.6, 50.0), (7.0, 59.0), (26.0, 69.0))
BALTIC_EAST = ((45.0, 50.0), (26.0, 69.0))

# The line through Central America across which the atlas is never interpolated.
PANAMA = (
    (260.0, 19.55),
    (272.59, 13.97),
    (276.5, 9.6),
    (278.65, 8.1),
    (280.73, 9.33),
    (292.0, 3.4),
)
