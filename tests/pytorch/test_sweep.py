"""Every function that is offered, against teos_jax."""

from tests.pytorch.cases import assert_agrees, awkward, translated
from tests.support.exports import EVERY, each

OFFERED = [f for f in EVERY if f.__name__ != "geostrophic_velocity"]


@each(OFFERED)
def test_values_and_gradients(function):
    assert_agrees(translated(function), function, *awkward(function))
