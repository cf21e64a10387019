"""Check and time the package on whatever device JAX and PyTorch find."""
