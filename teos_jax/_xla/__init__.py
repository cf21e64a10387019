"""What exists only to steer JAX and XLA. It changes speed and compile time, never a result.

`docs/compiler.md` says what each part is for, and how to tell when it is no longer needed.
"""
