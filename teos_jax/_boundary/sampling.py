"""The cells and weights of observations, and what is read through them, in JAX or PyTorch."""

from collections.abc import Mapping
from math import nan, prod
from typing import Any, NamedTuple

import numpy as np

from teos_jax._boundary.geometry import Geometry
from teos_jax._boundary.methods import LIMITS
from teos_jax._boundary.search import corners
from teos_jax._numerics.shapes import common_shape
from teos_jax._quantities import envelope
from teos_jax._tables.constants import DEEPEST_SEA_LEVEL

Arrays = Mapping[str, Any]

VERTICAL: tuple[str, ...] = "p", "depth"
_SHALLOWEST, _DEEPEST = LIMITS["depth"]
_RANGES = {name: envelope(name)[:2] for name in ("tracer", "S", "T")}
_RANGES["S"] = 0, _RANGES["S"][1]  # no instrument reports less, and the conversions would hide it


class Observed(NamedTuple):
    """What an instrument would report."""

    SP: Any
    t: Any
    SA: Any
    CT: Any


class Setting(NamedTuple):
    """What is the same for any observations of one kind on one ocean."""

    field: tuple[int, ...]  # the shape that a field ends in
    variables: tuple[str, ...]  # the kinds of S and T, if the equation tells


def searched(geometry: Geometry, map_: Arrays, given: Arrays, vertical: Arrays) -> dict[str, Any]:
    """In NumPy: the columns round each position, with the rows first. `map_` is concrete."""
    if len(vertical) > 1:
        raise ValueError("locate takes either p or depth, not both")
    arguments = {**given, **vertical}.items()
    shape = common_shape({name: tuple(getattr(x, "shape", ())) for name, x in arguments})
    found = {name: np.broadcast_to(np.asarray(x, float), shape) for name, x in given.items()}
    on_the_host = geometry._replace(arrays=map_, library=np)
    places = [on_the_host.aligned(name)[0].astype(float) for name in ("lon", "lat")]
    places += [map_["wet"].any(0), found["lon"].ravel(), found["lat"].ravel()]
    columns, weights = corners(*places)
    found |= {"columns": columns.reshape(4, *shape), "weights": weights.reshape(4, *shape)}
    if "record" in found:
        is_known = ~np.isnan(found["record"])
        record = np.where(is_known, found.pop("record"), 0)
        if ((record < 0) | (record >= 2**31)).any():
            raise ValueError("record must lie between 0 and the index of a field's last record")
        found["records"] = np.stack([np.floor(record), np.ceil(record)]).astype(np.int32)
        found |= {"later": record % 1, "weights": found["weights"] * is_known}
    return {name: np.array(x) for name, x in found.items()}


def records_needed(found: Arrays) -> int:
    """The least length of a field's axis of records."""
    return int(found["records"].max(initial=0)) + 1 if "records" in found else 0


def stencil(geometry: Geometry, found: Arrays, depth: Any, running_max: Any) -> dict[str, Any]:
    """The `cells` and `weights` of each observation, whether it is `found`, and else its `fill`."""
    library, columns, weights = geometry.library, found["columns"], found["weights"]
    if any(geometry.aligned(name).ndim > 3 for name in ("depth", "dz", "draft")):
        raise ValueError("locate needs one set of layers, not a batch of them: map it with vmap")

    def at(x: Any, rows: Any = 0) -> Any:
        return x.reshape(-1)[rows * prod(x.shape[1:]) + columns * (prod(x.shape[1:]) > 1)]

    first, last, is_valid = (at(geometry.aligned(x)) for x in ("first", "last", "geometry_valid"))
    has_water, cells, shares = last >= 0, columns[None], 1
    if depth is not None:
        is_valid = is_valid & at(geometry.aligned("is_gapless"))
        first, last = (library.where(has_water, x, 0) for x in (first, last))
        is_placed = (depth >= _SHALLOWEST) & (depth <= _DEEPEST)
        depth = library.where(is_placed, depth, 0)
        is_within, rows, shares = _down(geometry, at, first, last, depth, running_max)
        has_water = has_water & is_placed & (is_within | ~is_valid)
        cells = rows * prod(geometry.shape[1:]) + columns
    weights = library.where(has_water, weights, 0)
    total, is_spoilt = weights.sum(0), ((weights > 0) & ~is_valid).any(0)
    is_found = total > 0.5 - 1e-6
    is_usable = is_found & ~is_spoilt
    weights = library.where(is_usable, weights / library.where(is_found, total, 1), 0) * shares
    own = {"cells": cells, "weights": weights.reshape(cells.shape)}
    own = {name: x.reshape((prod(x.shape[:2]), *x.shape[2:])) for name, x in own.items()}
    fill = library.where(is_found, library.where(is_usable, 0, nan), geometry.arrays["land"])
    kept = {name: x for name, x in found.items() if name != "columns"}
    return kept | own | {"found": is_found, "fill": fill}


def _down(
    geometry: Geometry, at: Any, first: Any, last: Any, depth: Any, running_max: Any
) -> tuple[Any, Any, Any]:
    """In each column: whether a depth is in the water, and the rows and weights of `at_depths`."""
    library, count = geometry.library, geometry.shape[0]
    thick, levels = geometry.aligned("thick"), geometry.aligned("depth")
    tops, dz = geometry.layers()
    levels = library.where(abs(levels) <= _DEEPEST, levels, 0)
    # Each row stands for the last wet level down to it, so the depths are in order.
    wet_rows = running_max(library.where(thick, library.cumsum(thick | True, 0) - 1, 0))
    upper = first
    for power in range((count - 1).bit_length())[::-1]:
        row = library.minimum(upper + 2**power, last)
        upper = library.where(at(levels, at(wet_rows, row)) <= depth, row, upper)
    upper, lower = at(wet_rows, upper), library.minimum(upper + 1, last)
    above = at(levels, upper)
    step = at(levels, lower) - above
    is_between = (depth >= above) & (step > 0)
    part = library.where(is_between, (depth - above) / library.where(is_between, step, 1), 0)
    top, floor, draft = at(tops, first), at(tops + dz, last), at(geometry.aligned("draft"))
    is_open = (top <= draft) & (draft <= DEEPEST_SEA_LEVEL)
    is_within = (is_open | (depth >= top * (1 - 1e-6))) & (depth <= floor + 1e-6 * abs(floor))
    return is_within, library.stack([upper, lower]), library.stack([1 - part, part])


def check_field(name: str, shape: tuple[int, ...], field: tuple[int, ...], records: int) -> None:
    """Raise a ValueError unless a field of this shape can be sampled."""
    if shape and (shape[-len(field) :] != field or len(shape) < len(field) + bool(records)):
        ending = f"an axis of records and then {field}" if records else field
        raise ValueError(f"{name} has the shape {shape}. It must be a number, or end in {ending}")
    if shape and records > (held := shape[-len(field) - bool(records)]):
        raise ValueError(f"record reaches {records - 1}, but {name} has only {held} records")


def sampled(library: Any, arrays: Arrays, x: Any, rank: int, kind: str = "tracer") -> Any:
    """Of a field whose own axes are the last `rank`. The weights must be in its precision."""
    cells, weights, (low, high) = arrays["cells"], arrays["weights"], _RANGES[kind]
    axis, flat = -cells.ndim, x.reshape((*x.shape[:-rank], prod(x.shape[-rank:])))

    def through(values: Any, weights: Any) -> Any:
        """A bad value makes the sum NaN if it has weight, and reaches no gradient."""
        is_good, zero = (values >= low) & (values <= high), library.zeros_like(weights)
        spoilt = library.where(weights > 0, nan, zero)
        return library.where(is_good, library.where(is_good, values, 0) * weights, spoilt).sum(axis)

    if not x.ndim or "records" not in arrays:
        total = through(flat[..., cells if x.ndim else 0 * cells], weights)
    else:
        (earlier, later), share, last = arrays["records"], arrays["later"], flat.shape[-2] - 1
        total = through(flat[..., earlier.clip(0, last), cells], weights * (1 - share))
        total = total + through(flat[..., later.clip(0, last), cells], weights * share)
        total = library.where(later > last, nan, total)
    # Where nothing is found, or the geometry is bad, all the weights are zero.
    return library.where(total == total, total, nan) + arrays["fill"]


def observed(
    library: Any, functions: Any, arrays: Arrays, setting: Setting, S: Any, T: Any
) -> Observed:
    """The samples of S and T, converted by these `functions` of TEOS-10."""
    field, kinds = setting
    if not kinds:
        raise ValueError(
            "observe needs an eos that says what its S and T are. Use `sample`, and convert them"
        )
    S, T = (sampled(library, arrays, x, len(field), name) for name, x in (("S", S), ("T", T)))
    is_found = arrays["found"] | ((S > T) & False)  # with the batches of both
    S, T = (library.where(is_found, x, nan) for x in (S, T))
    place = arrays["p"], arrays["lon"], arrays["lat"]
    SA = S if kinds[0] == "SA" else functions.SA_from_SP(S, *place)
    SP = S if kinds[0] == "SP" else functions.SP_from_SA(S, *place)
    CT = T if kinds[1] == "CT" else functions.CT_from_pt(SA, T)
    results = SP, functions.t_from_CT(SA, CT, arrays["p"]), SA, CT
    return Observed(*(library.where(arrays["found"], y, arrays["fill"]) for y in results))


def depth_and_pressure(functions: Any, vertical: Arrays, lat: Any) -> tuple[Any, Any]:
    """Those of an instrument, whatever the model's rule. At the surface there is no depth."""
    if "p" in vertical:
        return -functions.z_from_p(vertical["p"], lat), vertical["p"] + 0 * lat
    if "depth" in vertical:
        return vertical["depth"], functions.p_from_z(-vertical["depth"], lat)
    return None, 0 * lat
