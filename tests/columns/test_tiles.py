"""On one device a wide field is taken a tile at a time, which must change nothing."""

from functools import partial
from unittest import mock

import jax
import numpy as np
import pytest

import teos_jax as teos
from teos_jax import models
from teos_jax._boundary import tuning
from teos_jax._numerics.down import tiling
from tests.samples import cm4
from tests.samples.casts import smooth
from tests.support.columns import assert_same, program, usual
from tests.support.compare import assert_matches
from tests.support.exports import OF_COLUMNS, each, label
from tests.support.forms import forms_for

TILED = [f for f in OF_COLUMNS if not f._definition.is_local or "dz" in f._definition.arrays]


def in_small_tiles(platform, both, *args):
    """Seven columns of 24 levels fill one, so the last overlaps. Sixteen, if they iterate."""
    limits = mock.patch.multiple(tiling, _CELLS=24 * 7, _NARROW=24 * 9, _LARGE=0)
    loops = [
        mock.patch.object(tiling, x, wraps=getattr(tiling, x)) for x in ("_in_tiles", "_stacked")
    ]
    heavy = mock.patch.object(tuning, "_LIGHT", ())  # or `both` would take some whole
    with limits, heavy, loops[0] as wide, loops[1] as narrow, forms_for(platform, apart=True):
        found = both(*args)
    assert wide.called or narrow.called
    return found


@each(TILED, "models.heat_content", " ".join(map(label, TILED)))
def test_every_function_tiled_and_whole(function):
    case = usual(function)
    found = in_small_tiles("cpu", program(function, case.options), case.arrays, case.weights)
    assert_same(found, case.run(), 1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_a_map_of_columns_that_share_their_levels(platform):
    CT, p = smooth(9, 6 * 17)[1:]
    arrays = {"y": CT.reshape(9, 6, 17), "x": p, "xi": np.linspace(0, 900, 5)}
    both, weights = program(teos.pchip_interp, {}), [np.cos(np.arange(510)).reshape(5, 6, 17)]
    assert_same(in_small_tiles(platform, both, arrays, weights), both(arrays, weights), 1e-12)


@pytest.mark.slow
@pytest.mark.xdist_group("models.stabilise")
def test_narrow_tiles_with_what_all_columns_share():
    case = usual(models.stabilise)
    once = {"N2_min": case.arrays["N2_min"][:, :1], "g": case.arrays["g"][0]}
    both = program(models.stabilise, case.options)
    values, slopes = in_small_tiles("cpu", both, case.arrays | once, case.weights)
    expected, whole = case.run({name: x + 0 * case.arrays[name] for name, x in once.items()})
    whole |= {"N2_min": whole["N2_min"].sum(1, keepdims=True), "g": whole["g"].sum()}
    assert_same((values, slopes), (expected, whole), 1e-10)


@pytest.mark.slow
def test_a_real_field_in_the_tiles_that_users_get():
    """Nothing is patched. Strips of the field are too small for tiles."""
    S, T, depth, _ = cm4.arrays(2)
    options = {"eos": models.WRIGHT_REDUCED}
    both = program(models.isopycnal_depth, options | {"density": [1025, 1027.0]}, ["S", "T"])
    weights = np.random.default_rng(0).uniform(0.5, 1, (2, *S.shape[1:]))
    field, *strips = (
        ({"S": S[..., x], "T": T[..., x], "depth": depth}, [weights[..., x]])
        for x in (slice(None), slice(60), slice(60, 120), slice(120, 180))
    )
    assert ["@tile" in both.lower(*x).as_text() for x in (field, strips[0])] == [True, False]
    expected = jax.tree.map(lambda *x: np.concatenate(x, -1), *(both(*x) for x in strips))
    assert_same(both(*field), expected, 1e-12)
    sharp = jax.jit(partial(models.mixed_layer_depth, **options))  # whose value alone is tiled
    assert "@tile" in sharp.lower(**field[0]).as_text()
    assert_matches(sharp(**field[0]), np.concatenate([sharp(**x[0]) for x in strips], -1), 1e-12)
