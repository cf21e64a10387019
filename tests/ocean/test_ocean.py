"""Building an `Ocean`, its shapes, and JAX's transformations of it."""

import copy
import inspect
import pickle

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import boussinesq, models
from teos_jax._boundary.registry import functions_of
from teos_jax.models import Ocean
from tests.accessor.datasets import DEPTH, DZ, LAT, WET, S, T

pytestmark = pytest.mark.xdist_group("ocean")
nan, EOS = np.nan, models.WRIGHT_FULL
FIELD = DZ[:, None, None] * np.ones(WET.shape)


def ocean(**changes):
    return Ocean(**{"dz": DZ, "wet": WET, "eos": EOS, "rule": "metres"} | changes)


def test_a_method_is_its_function_less_what_the_ocean_holds():
    held = {*inspect.signature(Ocean).parameters, "axis"}
    for name, function in functions_of(models).items():
        expected = [x for x in inspect.signature(function).parameters if x not in held]
        assert list(inspect.signature(getattr(ocean(), name)).parameters) == expected


def test_a_batch_of_one_is_not_summed_over():
    heat = ocean(land=0, rho0=1e3, cp=1e3).heat_content(T[None])
    assert_allclose(heat, 1e6 * (T * FIELD * WET).sum(0)[None], strict=True)


def test_the_levels_are_not_taken_for_as_many_longitudes():
    wet, depth = np.ones((3, 1, 3), bool), np.array([500.0, 1500, 2500])
    rho = Ocean(1000, wet, eos=EOS, rule="metres").rho(35, 10)
    assert_allclose(rho, models.rho(35, 10, depth, eos=EOS)[:, None, None] + 0 * wet, strict=True)


def test_a_negative_salinity_at_a_river_mouth_is_no_ice_shelf():
    fresh = S.copy()
    fresh[0, 0, 0] = -0.01
    sea = ocean(eos=models.JMD95, land=0)
    for depth in (sea.mixed_layer_depth(fresh, T), sea.energy_mixed_layer_depth(fresh, T)):
        assert_array_equal(np.isnan(depth), [[True, False, False], [False] * 3])


@pytest.mark.parametrize("horizontal", [(), (6,), (1, 2, 3)])
def test_the_horizontal_may_be_a_cast_a_list_or_any_grid(horizontal):
    def cut(x):
        return x.reshape(len(x), *horizontal) if horizontal else x[:, 0, 0]

    sea = ocean(wet=cut(WET))
    assert_allclose(sea.Nsquared(cut(S), cut(T)), cut(ocean().Nsquared(S, T)), strict=True)
    assert sea.heat_content(np.stack([cut(T)] * 5)).shape == (5, *horizontal)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda o: o.rho(S.T, T), r"S has the shape \(3, 2, 5\), but wet has \(5, 2, 3\)"),
        (lambda o: o.rho(S, T[0]), r"T has the shape \(2, 3\)"),
        (lambda o: o.rho(S, T[:, :1]), r"T has the shape \(5, 1, 3\)"),
        (lambda o: o.steric_height(S, T, 35, T[:, 0, 0]), r"T_ref has the shape \(5,\)"),
        (lambda o: o.heat_content(T, bottom=DZ[:3]), r"bottom .* end in \(2, 3\)"),
        (lambda o: o.wave_speed(T), r"N2 .* end in \(4, 2, 3\)"),
        (lambda o: o.isopycnal_depth(S, T, 1026 + 0 * LAT), "density .* its own length"),
        (lambda o: o.rho(np.stack([S] * 2), np.stack([T] * 3)), r"batch.*S \(2,\), T \(3,\)"),
        (lambda o: o.rossby_radius(2), "rossby_radius needs `lat`"),
        (lambda o: o.replace(rule=None).rho(S, T), "rho needs a pressure"),
        (lambda o: o.replace(rule=None).p_from_depth(), "needs `rule`"),
    ],
)
def test_a_call_that_does_not_fit_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(ocean())


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"wet": 1.0 * WET}, TypeError, "wet must be an array of booleans"),
        ({"wet": WET[:0], "dz": 1}, ValueError, "with some levels"),
        ({"eos": "WRIGHT"}, TypeError, "eos must be"),
        ({"rule": "meters"}, ValueError, "rule must be one of"),
        ({"dz": DZ[1:]}, ValueError, r"dz has the shape \(4,\), but wet has \(5, 2, 3\)"),
        ({"dz": -DZ}, ValueError, "dz must lie between 0 and 25000"),
        ({"dz": FIELD * [1, nan, 1]}, ValueError, "dz must lie between"),
        ({"dz": np.ma.array(DZ)}, TypeError, "dz is a MaskedArray"),
        ({"depth": -DEPTH}, ValueError, "depth must lie between"),
        ({"depth": DEPTH[::-1]}, ValueError, "depth must increase from the top down"),
        ({"p": 1e4 * DEPTH}, ValueError, "p must lie between"),
        ({"rho0": 1.026}, ValueError, "rho0 must lie between"),
        ({"lat": [0, 100]}, ValueError, "lat must lie between"),
        ({"lon": [0, 1], "lat": [0, 1]}, ValueError, "do not span"),
        ({"area": np.ones(6)}, ValueError, "area has the shape"),
        ({"land": LAT}, ValueError, "land must be a number"),
    ],
)
def test_what_is_concrete_is_checked_when_it_is_built(changes, error, message):
    with pytest.raises(error, match=message):
        ocean(**changes)
    with pytest.raises(error, match=message):
        jax.jit(lambda g: ocean(g=g, **changes).cp)(9.8)


def test_the_geometry_may_hold_anything_on_land():
    junk = {"dz": FIELD, "depth": DEPTH[:, None, None], "p": DEPTH[:, None, None]}
    sea = ocean(
        **{n: np.where(WET, x, 1e20) for n, x in junk.items()}, draft=np.where(WET[0], 0, nan)
    )
    for name in ("Nsquared", "mixed_layer_depth", "potential_density"):
        assert_allclose(getattr(sea, name)(S, T), getattr(ocean(), name)(S, T), rtol=1e-13)


def test_where_the_pressure_comes_from():
    assert_allclose(ocean(draft=5).depth, DEPTH + 5, strict=True)
    assert_allclose(ocean(rule="boussinesq", rho0=1000, g=5).p, DEPTH / 2, strict=True)
    assert_allclose(ocean(dz=FIELD).p, ocean().p[:, None, None] + 0 * FIELD, strict=True)
    assert_allclose(ocean(p=2 * DEPTH).rho(S, T), ocean(dz=2 * DZ).rho(S, T))
    assert_allclose(ocean(rule=None).sigma(S, T, 500), ocean(p=500).rho(S, T) - 1000)
    assert_allclose(ocean().potential_density(S, T, ocean(dz=FIELD).p), ocean().rho(S, T))
    nemo = ocean(eos=boussinesq.POLY_EOS80, rule=None, land=0)
    rho = boussinesq.rho(S, T, -DEPTH[:, None, None], eos=boussinesq.POLY_EOS80)
    assert_allclose(nemo.rho(S, T), rho * WET, rtol=1e-15)


def test_latitudes_may_be_a_line():
    expected = np.where(WET[0], models.rossby_radius(2, LAT), nan)
    assert_allclose(ocean(lat=LAT[:, 0]).rossby_radius(2), expected)
    assert_allclose(ocean(wet=WET.swapaxes(1, 2), lat=LAT[:, 0]).rossby_radius(2), expected.T)


def test_an_integral_starts_at_the_top_of_the_water():
    sea = Ocean([1.0, 10], [True, True], eos=EOS, draft=-0.5, rho0=1e3, cp=1e3)
    assert_allclose([sea.heat_content(1), sea.heat_content(1, top=0)], [11e6, 10.5e6])


def test_a_dry_layer_between_wet_ones_is_a_gap_unless_it_has_vanished():
    gap = Ocean(10, [True, False, True], eos=EOS, land=0)
    assert np.isnan(gap.layer_mean([1, 9, 3]))
    assert gap.replace(dz=[10, 0, 10]).layer_mean([1, 9, 3]) == 2


def test_a_wet_layer_that_has_vanished_may_hold_nothing():
    sea, T = Ocean([10.0, 0, 10], [True] * 3, eos=EOS, p=0), np.array([20, nan, 10])
    assert sea.layer_mean(T) == 15
    assert_array_equal(jax.grad(sea.layer_mean)(T), [0.5, 0, 0.5])
    assert_allclose(sea.Nsquared(35, T), [models.Nsquared(35, T[::2], 0, 10, eos=EOS)[0]] * 2)


@pytest.mark.slow
def test_a_layer_of_no_thickness_has_no_say_in_the_mixed_layer_or_an_isotherm():
    ocean = Ocean([10, 20, 0, 30, 40], [True] * 5, eos=EOS)
    without = Ocean([10, 20, 30, 40], [True] * 4, eos=EOS)
    for held in (5, nan):
        given, rest = [20, 20, held, 20, 10], [20, 20, 20, 10]
        assert_allclose(ocean.mixed_layer_depth(35, given), without.mixed_layer_depth(35, rest))
        assert_allclose(ocean.isotherm_depth(given, 15), 62.5)


def test_only_a_wet_layer_that_has_vanished_can_lengthen_a_wave():
    def speed(dz, wet):
        sea = Ocean(dz, np.array(wet, bool), eos=EOS, p=0)
        return sea.wave_speed(sea.Nsquared(35, [0.0, 25, 20, 10, 0]))

    dz, under_ice = np.array([50.0, 0, 100, 100, 0]), [0, 1, 1, 1, 0]
    slope = jax.grad(speed)(dz, under_ice)
    assert_array_equal(slope > 0, under_ice)


def test_it_is_immutable_and_keeps_its_own_arrays():
    sea = ocean(dz=(dz := DZ.copy()))
    dz[:] = 1
    with pytest.raises(AttributeError, match="replace"):
        sea.dz = dz
    assert_array_equal(sea.replace(dz=dz).depth, np.arange(5) + 0.5)
    assert_array_equal(sea.dz, DZ)
    assert (sea.lat, sea.rule, sea.rho0) == (None, "metres", 1026)
    assert repr(sea) == "Ocean((5, 2, 3), eos=teos_jax.models.WRIGHT_FULL, rule='metres')"


def test_it_can_be_pickled_copied_and_passed_to_jit():
    sea = ocean(eos=models.linear(), land=0)
    passed = jax.jit(lambda x: x)(sea)
    for other in (pickle.loads(pickle.dumps(sea)), copy.deepcopy(sea), passed):
        assert_array_equal(other.Nsquared(S, T), sea.Nsquared(S, T))
    assert_array_equal(pickle.loads(pickle.dumps(sea.rho))(S, T), sea.rho(S, T))


@pytest.mark.slow
def test_gradients_reach_the_layers_and_the_equation_however_they_are_taken():
    def loss(sea):
        return sea.Nsquared(S * WET, T * WET).sum() + 1e-5 * sea.rho(S * WET, T * WET).sum()

    def by_functions(dz, eos):
        water, p = (np.where(WET, S, nan), T), (dz.cumsum() - dz / 2)[:, None, None]
        N2, rho = models.Nsquared(*water, p, dz, eos=eos), models.rho(*water, p, eos=eos)
        return jax.numpy.nansum(N2) + 1e-5 * jax.numpy.nansum(rho)

    sea = ocean(eos=boussinesq.SEOS, land=0)
    expected = jax.grad(by_functions, (0, 1))(DZ, sea.eos)
    built = jax.jit(jax.grad(lambda dz, eos: loss(sea.replace(dz=dz, eos=eos)), (0, 1)))
    whole = jax.grad(loss, allow_int=True)(sea)
    for found in (built(DZ, sea.eos), (whole.dz, whole.eos)):
        jax.tree.map(lambda x, y: assert_allclose(x, y, 1e-10, equal_nan=False), found, expected)


@pytest.mark.slow
def test_layers_that_move_in_a_batch_a_map_and_a_loop():
    sea, layers = ocean(dz=FIELD), np.stack([FIELD, 2 * FIELD])
    expected = np.stack([sea.replace(dz=dz).mixed_layer_depth(S, T) for dz in layers])
    assert_allclose(sea.replace(dz=layers).mixed_layer_depth(S, T), expected)
    assert_allclose(
        jax.vmap(lambda dz: sea.replace(dz=dz).mixed_layer_depth(S, T))(layers), expected
    )

    def step(sea, _):
        return sea.replace(dz=2 * sea.dz), sea.mixed_layer_depth(S, T)

    assert_allclose(jax.lax.scan(step, sea, length=2)[1], expected)


def test_the_fields_decide_the_dtype():
    sea = ocean(rule="boussinesq")
    shape = jax.ShapeDtypeStruct((2, *WET.shape), np.float32)
    assert jax.eval_shape(sea.Nsquared, shape, shape).dtype == np.float32
    assert jax.eval_shape(lambda T: sea.heat_content(T, bottom=LAT), shape).dtype == np.float32
