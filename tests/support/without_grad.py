"""Print the functions that can be lowered when `jax.grad` and `jax.hessian` raise."""

from contextlib import suppress

import jax


class AskedError(Exception):
    pass


def refuse(*_, **__):
    def asked(*_, **__):
        raise AskedError

    return asked


def main():
    jax.grad = jax.hessian = refuse  # before the package is imported
    from teos_jax._boundary.registry import FUNCTIONS
    from tests.samples.columns import column_arguments
    from tests.samples.kinds import orders, required_options

    for name, function in FUNCTIONS.items():
        if function._definition.along_axis:
            arrays, options = column_arguments(function)
        else:
            arrays = dict.fromkeys(function._definition.arrays, 1.0)
            options = required_options(function) | orders(function)
        with suppress(AskedError):
            jax.jit(lambda x, f=function, options=options: f(**x, **options)).lower(arrays)
            print(name)


if __name__ == "__main__":
    main()
