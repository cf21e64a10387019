"""The contract, for every pointwise function on the export list."""

import jax
import jax.numpy as jnp
import numpy as np
from jax.test_util import check_grads
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
from tests.samples.waters import call, inputs
from tests.support.compare import outputs
from tests.support.exports import OF_CELLS, each, evaluate
from tests.support.portability import assert_lowers_for_accelerators

N = 64
BAD = [np.nan, np.inf, -np.inf, 1e20, 9.97e36, 99999, -999]
# Quantities so wide that the small fill values are real values.
HOLDS_SMALL_FILLS = {"h", "h_bulk", "h_pot_bulk", "pot_enthalpy_ice", "Absolute_Pressure"}
HOLDS_SMALL_FILLS |= {"z", "depth", "sea_surface_geopotential"}
DIFFERENTIABLE = [f for f in OF_CELLS if f.__name__ != "infunnel"]
# One of each kind: tables, their derivatives, a logarithm, ice, each solver, the atlas, branches.
KINDS = """rho enthalpy_second_derivatives t_from_CT entropy_from_t rho_ice t_freezing_poly
SA_from_SP SP_from_C CT_from_rho z_from_p boussinesq.buoyancy models.rho models.rossby_radius"""
LARGER_KINDS = """enthalpy_first_derivatives_CT_exact t_freezing SA_CT_from_sigma0_spiciness0
frazil_properties_potential_poly melting_ice_SA_CT_ratio dynamic_enthalpy CT_second_derivatives"""


def samples(function):
    """The function of its arrays alone, and N good cells as rows: half ocean, half brackish."""
    ocean, brackish = (inputs(function, N // 2, region) for region in ("ocean", "brackish"))
    orders = ocean[: len(ocean) - len(function._definition.arrays)]
    cells = np.hstack([ocean[len(orders) :], brackish[len(orders) :]])
    return orders, (lambda *x: jnp.stack(outputs(call(function, *orders, *x)))), cells


def derivative_program(f, weights):
    """Values, and the reverse-mode gradient of their weighted sum, each with its change along dx.

    Takes a list of batches of cells, and gives (y, gradient, dy, dgradient) for each, and then
    dgradient again, by reverse mode twice.
    """

    def value_and_gradient(x):
        def loss(x):
            y = f(*x)
            return jnp.nansum(weights * y), y

        gradient, y = jax.grad(loss, has_aux=True)(x)
        return y, gradient

    def changes(x, dx):
        twice = jax.grad(lambda x: jnp.vdot(value_and_gradient(x)[1], dx))(x)
        return [*jax.tree.leaves(jax.jvp(value_and_gradient, (x,), (dx,))), twice]

    def run(batches, dx):
        results = jax.jit(changes)(np.hstack(batches), np.tile(dx, len(batches)))
        return list(zip(*(np.split(np.asarray(a), len(batches), 1) for a in results), strict=True))

    return run


def assert_is_slope(derivative, above, below, value):
    """Against a central difference, allowing for its truncation and its round-off."""
    size = np.abs(value).max(axis=1, keepdims=True)
    typical = np.abs(derivative).max(axis=1, keepdims=True)
    allowed = 1e-4 * typical + np.abs(above - 2 * value + below) + 1e-12 * size
    assert (np.abs(derivative - (above - below) / 2) <= allowed).all()
    assert (np.median(allowed, axis=1) <= 1e-3 * typical[:, 0] + 2e-12 * size[:, 0]).all()


@each(DIFFERENTIABLE)
def test_bad_cells_are_nan_and_no_others(function):
    orders, _, x = samples(function)
    spoilt, bad_cells = with_bad_cells(x, function._definition.arrays)
    clean, dirty = (np.array(evaluate(function, [*orders, *cells])) for cells in (x, spoilt))
    assert np.isfinite(clean[0]).mean() > 0.8
    assert np.isnan(dirty[:, bad_cells]).all()
    assert_array_equal(dirty[:, ~bad_cells], clean[:, ~bad_cells])


@each(DIFFERENTIABLE, "rho t_from_CT SA_from_SP models.rho", f"{KINDS} {LARGER_KINDS}")
def test_derivatives_and_bad_cells(function):
    orders, f, x = samples(function)
    names, rng = function._definition.arrays, np.random.default_rng(0)
    direct = np.array(evaluate(function, [*orders, *x]))
    assert np.isfinite(direct[0]).mean() > 0.8
    assert np.isfinite(direct).any(axis=1).all()
    dx = 1e-6 * x.std(axis=1, keepdims=True) * rng.uniform(0.5, 1, x.shape)
    weights = 1 / np.nanmax(np.abs(direct), axis=1, keepdims=True)
    spoilt, bad_cells = with_bad_cells(x, names)
    awkward = list(awkward_cells(x, function._definition, rng))
    batches = [x, x + dx, x - dx, spoilt, *awkward]
    good, up, down, after, *rest = derivative_program(f, weights)(batches, dx)

    y, gradient, dy, dgradient, by_reverse_mode = good
    assert_allclose(y * weights, direct * weights, atol=1e-11)
    assert_is_slope(dy, *np.nan_to_num([up[0], down[0], y]))
    assert_is_slope(dgradient, up[1], down[1], gradient)
    assert_is_slope(by_reverse_mode, up[1], down[1], gradient)
    assert_allclose((gradient * dx).sum(0), (weights * dy).sum(0), rtol=1e-7, atol=1e-15)

    for clean, dirty, inside in zip(good, after, (np.nan, 0, 0, 0, 0), strict=True):
        assert_array_equal(dirty[:, bad_cells], inside)
        assert_array_equal(dirty[:, ~bad_cells], clean[:, ~bad_cells])

    for y, *derivatives in rest:
        assert not np.isinf(y).any()
        steep = (y[0] == 0) & (function.__name__ == "rossby_radius")  # as sqrt(c)
        for derivative in derivatives:
            assert np.isfinite(derivative[:, ~steep]).all()
            assert_array_equal(derivative[:, np.isnan(y).all(axis=0)], 0)


def with_bad_cells(x, names):
    """Each bad value in each argument, a cell apiece."""
    spoilt, cell = x.copy(), 0
    for row, name in enumerate(names):
        for value in BAD[:5] if name in HOLDS_SMALL_FILLS else BAD:
            spoilt[row, cell], cell = value, cell + 1
    return spoilt, np.arange(N) < cell


def awkward_cells(x, definition, rng):
    """Dry cells, negative salinity, and states with no root, from anywhere in the envelope."""
    yield np.zeros_like(x)
    low, high = np.array([definition.envelope(name)[:2] for name in definition.arrays], float).T[
        ..., None
    ]
    for replacement in (0.0, -0.01, low, high, *(rng.uniform(low, high, x.shape) for _ in "abc")):
        yield np.where(rng.random(x.shape) < 0.5, replacement, x)


@each(OF_CELLS, f"{KINDS} infunnel", LARGER_KINDS)
def test_shapes_dtypes_and_accelerators(function):
    orders = samples(function)[0]
    count = len(function._definition.arrays)

    def f(*x):
        return call(function, *orders, *x)

    shapes = [(3, 1), (2,), (), (1, 2), (), ()][:count]
    args = [jax.ShapeDtypeStruct((5, *shape), np.float32) for shape in shapes]
    exported = assert_lowers_for_accelerators(jax.vmap(f), *args)
    dtype = bool if function.__name__ == "infunnel" else np.float32
    assert {(y.shape, y.dtype) for y in exported.out_avals} == {
        ((5, *np.broadcast_shapes(*shapes)), np.dtype(dtype))
    }
    empty = f(np.zeros((0, 2)), *[1.0] * (count - 1))
    assert {y.shape for y in outputs(empty)} == {(0, 2)}


@each([teos.rho, teos.t_from_CT], "rho", "t_from_CT")
def test_check_grads(function):
    """JAX's own judge, outside `jit`. It compiles every piece apart, so the rest do without it."""
    _, f, x = samples(function)
    spread, x = x.std(axis=1, keepdims=True), x[:, :4]
    # Scaled so that inputs and outputs vary by about 1, and the tolerances mean something.
    variation = np.nan_to_num(np.ptp(np.asarray(f(*x)), axis=1, keepdims=True), nan=1)

    def scaled(u):
        return jnp.nan_to_num(f(*(x + spread * u))) / np.where(variation > 0, variation, 1)

    check_grads(scaled, (np.zeros_like(x),), order=2, modes=["rev"], eps=1e-5, atol=1e-4, rtol=1e-4)
