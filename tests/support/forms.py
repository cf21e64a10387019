"""Run on the CPU what would be lowered for another device."""

from contextlib import contextmanager
from unittest import mock

import jax

_PLATFORM = jax.make_user_context(None)  # a part of the key of every cache of traces


@contextmanager
def forms_for(platform, apart=False):
    """Every choice between devices goes as for "cpu", "cuda" or "tpu".

    With `apart` nothing traced before is found again, as a test that patches the package needs.
    """

    def choose(*args, default, **forms):
        return forms.get(platform, default)(*args)

    with (
        _PLATFORM(object() if apart else platform),
        mock.patch("jax.lax.platform_dependent", choose),
    ):
        yield
