"""`teos_jax.gsw` with scalars, NumPy and masked arrays, and pandas."""

import importlib
import inspect
import pickle
import threading

import gsw as reference
import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax
import teos_jax.gsw as gsw
from teos_jax.gsw._calls.blocks import copy_range
from tests.samples.casts import smooth
from tests.samples.points import ocean
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("drop-in")
SA, CT, p = ocean(12)
RHO = reference.rho(SA, CT, p)
TOPICS = "conversions density energy freezing geostrophy ice interpolation stability utility"


def test_every_name_is_there_with_its_signature_and_docstring():
    assert set(teos_jax.__all__) - {"jit"} <= set(gsw.__all__)
    assert (
        str(inspect.signature(gsw.rho))
        == "(SA, CT, p, *, eos=teos_jax.POLY75, out=None, where=True)"
    )
    assert "In-situ density" in gsw.rho.__doc__
    assert pickle.loads(pickle.dumps(gsw.rho)) is gsw.rho
    assert gsw.boussinesq.rho([30], 10, -1000) == pytest.approx(1027.4514, abs=1e-4)


@pytest.mark.parametrize("topic", TOPICS.split())
def test_topic_modules(topic):
    theirs = set(vars(importlib.import_module(f"gsw.{topic}"))) & set(teos_jax.__all__)
    assert theirs
    assert all(getattr(getattr(gsw, topic), name) is getattr(gsw, name) for name in theirs)


def test_always_float64_and_the_setting_is_left_alone():
    seen = []

    def spy(SA, CT, p, params):  # runs in the middle of the call
        other = threading.Thread(target=lambda: seen.append(jax.config.jax_enable_x64))
        other.start()
        other.join()
        return teos_jax.enthalpy(SA, CT, p)

    jax.config.update("jax_enable_x64", False)
    try:
        assert_allclose(gsw.rho(SA, CT, p, eos=teos_jax.EquationOfState(spy)), RHO, rtol=1e-14)
        assert not jax.config.jax_enable_x64
    finally:
        jax.config.update("jax_enable_x64", True)
    assert seen
    assert not any(seen)


def test_it_also_works_while_the_caller_is_tracing():
    assert jax.jit(lambda x: x + gsw.rho(35, 10, 0))(0.0) == pytest.approx(reference.rho(35, 10, 0))


def test_scalars_give_numpy_scalars():
    assert type(gsw.rho(35, np.float32(10), np.array(0))) is np.float64
    assert {type(y) for y in gsw.rho_alpha_beta(35, 10, 0)} == {np.float64}
    assert type(gsw.infunnel(35, 10, 0)) is type(reference.infunnel(35, 10, 0))
    assert type(gsw.mlp(35, [20, 20, 10], [0, 30, 60])) is np.float64


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda x: x.astype(int),
        lambda x: x.astype("f4"),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(">i2"),
        lambda x: x[::-2],
        lambda x: x.reshape(3, 4).T,
        lambda x: x[:0],
        lambda x: x[:1],
        read_only,
        jax.numpy.asarray,
    ],
)
def test_arrays_give_ordinary_writable_arrays(convert):
    args = [convert(x) for x in (SA, CT, p)]
    before = [np.array(x) for x in args]
    result = gsw.rho(*args)
    assert type(result) is np.ndarray
    assert result.dtype == np.float64
    assert result.flags.writeable
    assert_allclose(result, reference.rho(*before), rtol=1e-14, strict=True)
    assert_array_equal(args, before)


@given(mutually_broadcastable_shapes(num_shapes=3, max_dims=4, max_side=9))
def test_broadcasting(shapes):
    args = [np.resize(x, shape) for x, shape in zip((SA, CT, p), shapes.input_shapes, strict=True)]
    assert_allclose(gsw.rho(*args), reference.rho(*args), rtol=1e-14, strict=True)


@given(st.lists(st.integers(1, 5), min_size=1, max_size=4), st.data())
def test_copying_a_range_of_cells(shape, data):
    source = np.arange(np.prod(shape)).reshape(shape[::-1]).T
    start = data.draw(st.integers(0, source.size - 1))
    target = np.empty(data.draw(st.integers(1, source.size - start)))
    copy_range(target, source, source.ndim, start)
    assert_array_equal(target, source.ravel()[start : start + len(target)])


def test_many_blocks():
    args = ocean(7)[0][:, None, None], ocean(301)[1][:, None], ocean(211)[2]
    assert_allclose(gsw.rho(*args), reference.rho(*args), rtol=1e-14)
    SA, CT, p = smooth(20, 15000)
    assert_matches(gsw.Nsquared(SA, CT, p, 30), reference.Nsquared(SA, CT, p[:, None], 30), 1e-11)


def test_a_new_length_is_not_a_new_compilation():
    traces = []
    eos = teos_jax.EquationOfState(lambda *x: traces.append(1) or teos_jax.enthalpy(*x[:3]))
    for function in (gsw.rho, gsw.Nsquared):
        counts = []
        for length in (5, 17, 300, 999):
            function(*(np.squeeze(x) for x in smooth(length, 1)), eos=eos)
            counts.append(len(traces))
        assert counts[0] > 0
        assert len(set(counts)) == 1


def test_masked_in_masked_out():
    hidden = np.ma.masked_where(SA > 30, SA)  # the values under the mask are plausible
    result = gsw.rho(hidden[:, None], np.array([10, 300]), 0)
    assert_array_equal(result.mask, np.transpose([SA > 30, np.ones(12, bool)]))
    assert_allclose(result.compressed(), reference.rho(SA[SA <= 30], 10, 0), rtol=1e-14)
    assert gsw.rho(np.ma.masked, 10, 0) is np.ma.masked
    assert_array_equal(gsw.infunnel(hidden.astype(int), 5, 0).mask, SA > 30)
    height = gsw.geo_strf_dyn_height(
        np.ma.array([35, 1, 35.2], mask=[0, 1, 0]), [15, 10, 5], [0, 100, 200]
    )
    assert_allclose(height.filled(np.nan), [0, np.nan, -2.402985], atol=3e-5)


def test_out_and_where():
    out = np.full(12, -1.0)
    assert gsw.rho(SA, CT, p, out=out, where=SA > 20) is out
    assert_allclose(out, np.where(SA > 20, RHO, -1), rtol=1e-14)
    assert_allclose(gsw.rho(SA, CT, p, where=SA > 20), np.where(SA > 20, RHO, np.nan), rtol=1e-14)
    for target in (np.empty(12), np.empty(24, "f4")[::2], np.empty((2, 12)), SA.copy()):
        source = target if np.array_equal(target, SA) else SA
        assert gsw.rho(source, CT, p, out=target) is target
        assert_allclose(target, np.broadcast_to(RHO, target.shape), rtol=1e-7)
    first, second = gsw.enthalpy_first_derivatives(SA, CT, p, out=(out, None))
    assert first is out
    assert_matches((first, second), reference.enthalpy_first_derivatives(SA, CT, p), 1e-11)


def test_series_align_by_index():
    import pandas as pd

    a, b = pd.Series(SA[:4], list("abcd"), name="SA"), pd.Series(CT[:4], list("edcb"), name="CT")
    result = gsw.rho(a, b, 100)
    pd.testing.assert_series_equal(result, reference.rho(a, b, 100).rename("rho"), rtol=1e-14)
    nullable = gsw.rho(pd.Series([35, None], dtype="Int64"), 10, 0)
    assert_allclose(nullable, [reference.rho(35, 10, 0), np.nan], rtol=1e-14)
    frame = pd.DataFrame({"x": SA, "y": SA[::-1]})
    pd.testing.assert_frame_equal(gsw.sigma0(frame, 10), reference.sigma0(frame, 10), rtol=1e-11)


def test_orders_may_be_arrays():
    orders = np.array([[0], [1]]), np.array([0, 1]), 0
    assert_allclose(gsw.gibbs(*orders, 35, 15, 0), reference.gibbs(*orders, 35, 15, 0), rtol=1e-12)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gsw.p_from_z([-10, 100], 30), ValueError, "z is height"),
        (lambda: gsw.Nsquared([35, 35], [9, 8], [0, 9], lat=91), ValueError, "lat"),
        (lambda: gsw.geo_strf_dyn_height(35, [9, 8, 7], [0, 9, 9]), ValueError, "p must"),
        (lambda: gsw.sa_ct_interp(35, [9, 8, 7], [0, 5, 9], [4, 2]), ValueError, "p_i must"),
        (lambda: gsw.rho(SA, CT[:5], 0), ValueError, r"CT \(5,\)"),
        (lambda: gsw.rho("35", 10, 0), TypeError, "SA"),
        (lambda: gsw.rho(35, None, 0), TypeError, "CT"),
        (lambda: gsw.rho(35, 10, 1j), TypeError, "p must"),
        (lambda: gsw.rho(35, 10, 0, out=[0.0]), TypeError, "out"),
        (lambda: gsw.Nsquared(SA, CT, p, dim="z"), TypeError, "dim"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ({"CT": [283.15, 290]}, "2 cells look like kelvin"),
        ({"p": [1e7, 0]}, "1 cells look like pascals"),
        ({"p": [0, -500]}, "sign of depth"),
        ({"z": [0, 500]}, "sign of depth"),
        ({"SA": [35, 1e20, -999, np.inf]}, "3 cells hold a fill value"),
        ({"SA": [0.035, 0.034]}, "kg/kg"),
        ({"SA": [12, 4], "CT": [35, 34.6]}, "SA and CT may be swapped"),
        ({"t": [1000, 3000], "p": [4, 2]}, "t and p may be swapped"),
        ({"lon": [10], "lat": [200]}, "lon and lat may be swapped"),
    ],
)
def test_diagnose_names_the_cause(arguments, phrase):
    assert phrase in str(gsw.diagnose(**arguments))


def test_diagnose_counts():
    SA = np.ma.array([35, 35, 35, np.nan, 1e20, 35], mask=[0, 0, 0, 0, 0, 1])
    report = gsw.diagnose(SA=SA, CT=[10, 30, 290, 10, 10, 10], p=[0, 7000, 0, 0, 0, 0])
    assert (report.quantities["SA"].missing, report.quantities["SA"].out_of_envelope) == (2, 1)
    assert (report.quantities["CT"].out_of_envelope, report.out_of_funnel) == (1, 1)
    healthy = gsw.diagnose(SA=35, CT=[10, 4], p=1000)
    assert not healthy.causes
    assert not any(found.causes for found in healthy.quantities.values())
    with pytest.raises(TypeError, match="salinity"):
        gsw.diagnose(salinity=35)


def test_wrong_signs_and_scales_are_nan_and_diagnosed():
    assert_array_equal(np.isnan(gsw.boussinesq.rho(35, 10, [1000, 21, 20, -1000])), [1, 1, 0, 0])
    assert "sign of depth" in repr(gsw.diagnose(z=1000))
    assert np.isnan(gsw.SP_from_C(290, -1, 250))
    assert "too high" in repr(gsw.diagnose(C=290))
    assert "S/m" in repr(gsw.diagnose(C=2.9))
    assert "cells are" not in repr(gsw.diagnose(C=29))


@pytest.mark.parametrize("max_dp", [1e5, np.inf])
def test_any_max_dp(max_dp):
    cast = [35] * 3, [10, 9, 8], [0, 10, 20]
    converged = reference.geo_strf_dyn_height(*cast, max_dp=0.01)
    assert_allclose(gsw.geo_strf_dyn_height(*cast, max_dp=max_dp), converged, atol=1e-8)


def test_the_sea_surface_may_stand_above_the_geoid():
    assert_allclose(gsw.p_from_z(gsw.z_from_p(0, 30, 0, 60), 30, 0, 60), 0, atol=1e-12)
