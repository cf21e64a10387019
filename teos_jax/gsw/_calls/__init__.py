"""From a function of teos_jax to one of NumPy, masked and dask arrays, in float64."""
