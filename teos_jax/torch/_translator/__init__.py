"""Turn what JAX traces into Python source that calls PyTorch. It imports no torch itself."""
