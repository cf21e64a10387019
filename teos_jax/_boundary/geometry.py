"""What an `Ocean` holds, and how the arguments of its methods line up with that.

It serves JAX and PyTorch alike, and a written module holds a copy. An array is aligned when its
shape is (*batch, rows, *horizontal), with ones for a horizontal that all columns share.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from teos_jax._boundary.layout import Positions, Shape
from teos_jax._boundary.maps import MAP_FACTS, surveyed_map
from teos_jax._numerics.shapes import common_shape
from teos_jax._positions import COLUMN, COORDINATE, INTERFACE, LEVEL, TARGET, Position

HELD = dict.fromkeys(["dz", "p", "depth"], COORDINATE) | {"wet": LEVEL}
HELD |= dict.fromkeys(["draft", "lon", "lat", "area", "rho0", "cp", "g", "land"], COLUMN)
# What the survey finds when an ocean is built. `first` and `last` are the rows of the outermost wet
# layers that have a thickness.
FACTS = {"thick": LEVEL, "inner": INTERFACE}
FACTS |= dict.fromkeys(["first", "last", "is_gapless", "geometry_valid"], COLUMN)
DERIVED = FACTS | dict.fromkeys(MAP_FACTS, COLUMN)

# Whatever else `replace` changes, it can keep the map.
OF_THE_MAP = "wet", "lon", "lat", "area"
_MAP_AXES = {"lat": 0, "lon": 1}  # along which they lie if they are 1-D, unless only the other fits
_NEEDS = {"p": "a pressure: give the Ocean `p`, or the model's `rule`"}
_NEEDS["area"] = "`area`: give it to the Ocean, or give the 1-D `lon` and `lat` of a map"
_SQUARE = (
    "the map is square, so a 1-D `lon` or `lat` could lie along either axis. Give lon[None, :] and "
    "lat[:, None] if wet is (level, lat, lon), and lon[:, None] and lat[None, :] if it is not"
)


class Method(NamedTuple):
    """How a function is called on an ocean."""

    name: str
    own: Positions  # the arrays that the caller gives
    fields: tuple[str, ...]  # those of them that decide the dtype
    absent: Mapping[str, float | None]  # those that may be None, and what that stands for
    held: tuple[str, ...]  # what it needs of the ocean
    optional: tuple[str, ...]  # and what it takes only if the ocean was given it
    results: tuple[Position, ...]
    is_cellwise: bool = False  # so that what is usually one for a column may be a field too
    needs_other_columns: bool = False
    needs_neighbours: bool = False
    oceans: tuple[str, ...] = ()  # arguments that are an ocean, and stand for its water's thickness
    ordered: tuple[tuple[str, bool], ...] = ()  # targets that increase, and whether they may repeat

    def given(self, own: Mapping[str, Any]) -> dict[str, Any]:
        """Without the optional arguments that were left out."""
        found = {name: self.absent.get(name) if x is None else x for name, x in own.items()}
        return {name: x for name, x in found.items() if x is not None or name not in self.absent}

    @property
    def inputs(self) -> dict[str, Position]:
        """All its arrays, in the order that a translated program takes them."""
        return {**self.own, **{name: (HELD | DERIVED)[name] for name in self.held + self.optional}}

    def refuse(self, doubts: Mapping[str, str]) -> None:
        """Raise a ValueError if it needs anything that the map leaves in doubt."""
        for name in self.held:
            if name in doubts:
                raise ValueError(doubts[name])

    def widest(self, name: str) -> Position:
        """The position of an input at its largest."""
        return LEVEL if self.is_cellwise and name in self.own else self.inputs[name]


SURVEY = Method("survey", {}, (), {}, ("wet", "dz", "depth"), (), tuple(FACTS.values()))


class Geometry(NamedTuple):
    """The arrays of an ocean, and the means to work out those that it was not given."""

    arrays: Mapping[str, Any]  # as they were given, and the facts, which are aligned
    rule: str | None
    is_in_height: bool  # whether the equation of state takes depth for pressure
    limits: Mapping[str, tuple[float, float]]
    library: Any  # jax.numpy or torch
    p_from_depth: Callable[..., Any]
    is_unbroken: bool = False  # whether `has_no_breaks` is known to hold, which spares much work

    @property
    def shape(self) -> Shape:
        """The levels, and then the horizontal."""
        return tuple(self.arrays["wet"].shape)

    def surveyed_map(self, exact: Any) -> dict[str, Any]:
        """To be kept with its arrays. `exact` is the library of `lon` and `lat`."""
        if not all(name in self.arrays and self.arrays[name].ndim for name in _MAP_AXES):
            return {}
        if self._is_ambiguous("lon") or self._is_ambiguous("lat"):
            return {}
        lon, lat = (self._as_a_line(name) for name in ("lon", "lat"))
        wants_areas = "area" not in self.arrays
        return surveyed_map(lon, lat, self.is_sea, wants_areas, exact, self.library)

    @property
    def is_sea(self) -> Any:
        """Whether each column has a wet cell, aligned."""
        return self.arrays["wet"].any(0)[None]

    def has_no_breaks(self) -> bool:
        """Whether every wet layer has a thickness, and those of each column adjoin."""
        wet = self.arrays["wet"]
        tops = (wet[1:] & ~wet[:-1]).sum(0) + wet[0]
        return not ((tops > 1).any() or (wet & ~(self.aligned("dz") > 0)).any())

    def arguments(
        self, method: Method, own: Mapping[str, Any], ready: Mapping[str, Any] = {}
    ) -> tuple[dict[str, Any], Shape]:
        """The arrays for a method, aligned as some `ready` ones are, and the batch's shape."""
        found = dict(ready)
        if method.needs_neighbours:
            self.require_a_map(method.name)
        if "lat" in method.held and self._is_ambiguous("lat"):
            raise ValueError(_SQUARE)
        for name, x in own.items():
            is_a_field = method.is_cellwise and tuple(x.shape[-len(self.shape) :]) == self.shape
            found[name] = x.reshape(
                self._fitted(name, x.shape, LEVEL if is_a_field else method.own[name])
            )
        for name in method.held + tuple(n for n in method.optional if n in self.arrays):
            if name not in ready and (name != "thick" or not self.is_unbroken):
                found[name] = self.aligned(name, method.name)
        batches = {name: x.shape[: x.ndim - len(self.shape)] for name, x in found.items()}
        try:
            return found, common_shape(batches)
        except ValueError as error:
            raise ValueError(f"the batches' {error}") from None

    def aligned(self, name: str, asker: str = "this") -> Any:
        """One of its arrays, worked out if need be, or a ValueError."""
        if name in DERIVED:
            return self._everywhere(self.arrays[name]) if name in MAP_FACTS else self.arrays[name]
        if name == "area":
            return self._areas(asker)
        if name in self.arrays:
            return self._as_stated(name)
        if name == "depth":
            tops, dz = self.layers()
            return tops + dz / 2
        if name == "p" and self.is_in_height:
            return self.aligned("depth")
        if name == "p" and self.rule is not None:
            depth, rho0, g = (self.aligned(x) for x in ("depth", "rho0", "g"))
            return self.p_from_depth(depth, rule=self.rule, rho0=rho0, g=g)
        raise ValueError(f"{asker} needs {_NEEDS.get(name, f'`{name}`: give it to the Ocean')}")

    def in_users_layout(self, y: Any, position: Position) -> Any:
        """A result that is aligned, without the axes that its position does not have."""
        batch, (rows, *horizontal) = y.shape[: -len(self.shape)], y.shape[-len(self.shape) :]
        return y.reshape((*batch, *position.shape(rows, horizontal)))

    def layers(self) -> tuple[Any, Any]:
        """The depth of each top, which is `draft` and every known `dz` above, and each `dz`."""
        dz, (low, high), axis = self.aligned("dz"), self.limits["dz"], -len(self.shape)
        dz = self.library.where((dz >= low) & (dz <= high), dz, 0)
        dz = self.library.broadcast_to(dz, common_shape({"dz": dz.shape, "rows": self._line}))
        return self.aligned("draft") + (self.library.cumsum(dz, axis) - dz), dz

    def thickness(self) -> Any:
        """That of the water in each cell."""
        return self.library.where(self.arrays["wet"], self.aligned("dz"), 0)

    def as_given(self, name: str) -> Any:
        """As a user would give it. A depth or a pressure is 1-D if all columns share it."""
        if name in self.arrays:
            return self.arrays[name]
        if name == "area":
            found = self.arrays.get("areas_from_axes")
            return None if found is None else found[0]
        x = self.aligned(name)
        if tuple(x.shape) == self._fitted(name, self.shape[:1], COORDINATE):
            return x.reshape(-1)
        return self.library.broadcast_to(x, (*x.shape[: x.ndim - len(self.shape)], *self.shape))

    def check_shapes(self) -> None:
        """Raise a ValueError for an array that does not fit `wet`."""
        if not self.shape or not self.shape[0]:
            raise ValueError(f"wet must be (level, *horizontal) with some levels, not {self.shape}")
        if self.arrays["land"].ndim:
            raise ValueError(
                f"land must be a number, not of shape {tuple(self.arrays['land'].shape)}"
            )
        lines = [tuple(self.arrays[name].shape) for name in _MAP_AXES if name in self.arrays]
        are_axes = len(self.shape) == 3 and [len(x) for x in lines] == [1, 1]
        if are_axes and lines[0] + lines[1] not in (self.shape[1:], self.shape[:0:-1]):
            raise ValueError(f"lat {lines[0]} and lon {lines[1]} do not span {self.shape[1:]}")
        self.arguments(SURVEY._replace(held=(), optional=tuple(HELD)), {})

    def check_values(self, name: str) -> None:
        """Raise a ValueError if an array is impossible anywhere in the water."""
        wet, x, (low, high) = self.arrays["wet"], self._as_stated(name), self.limits[name]
        if ((wet if HELD[name].is_vertical else wet.any(0)) & ~((x >= low) & (x <= high))).any():
            raise ValueError(f"{name} must lie between {low:g} and {high:g} wherever wet is True")
        if name in ("depth", "p") and x.shape[-wet.ndim] > 1:
            across = (slice(None),) * (wet.ndim - 1)
            rises = x[(..., slice(1, None), *across)] + 0.01 < x[(..., slice(-1), *across)]
            if (wet[1:] & wet[:-1] & rises).any():
                raise ValueError(f"{name} must increase from the top down: flip the levels")

    def check_order(self, name: str, x: Any, may_repeat: bool) -> None:
        """Raise a ValueError if targets do not increase in some wet column."""
        x = x.reshape(self._fitted(name, x.shape, TARGET))
        across = (slice(None),) * (len(self.shape) - 1)
        lower, upper = x[(..., slice(1, None), *across)], x[(..., slice(-1), *across)]
        is_wrong = lower < upper if may_repeat else lower <= upper
        if is_wrong.any() and (is_wrong & self.arrays["wet"].any(0)).any():
            raise ValueError(f"{name} must increase, but some are out of order")

    def require_a_map(self, asker: str, doubts: Mapping[str, str] = {}) -> None:
        """Raise a ValueError unless each column has a place and neighbours."""
        if len(self.shape) != 3:
            raise ValueError(f"{asker} needs a map: wet must be (level, y, x), not {self.shape}")
        for name in ("lon", "lat"):
            if name not in self.arrays:
                raise ValueError(f"{asker} needs `{name}`: give it to the Ocean")
            if not self.arrays[name].ndim:
                raise ValueError(f"{asker} needs the `{name}` of each column, not a single one")
        if "coriolis" not in self.arrays:
            raise ValueError(_SQUARE)
        if "is_in_order" in doubts:
            raise ValueError(doubts["is_in_order"])

    def _areas(self, asker: str) -> Any:
        """NaN if columns repeat, which cannot be refused where the ocean is traced."""
        if "area" in self.arrays:
            found = self._as_stated("area")
        elif "areas_from_axes" in self.arrays:
            found = self.arrays["areas_from_axes"]
        elif self._is_ambiguous("lon") and self._is_ambiguous("lat"):
            raise ValueError(_SQUARE)
        else:
            raise ValueError(f"{asker} needs {_NEEDS['area']}")
        differ = self.arrays.get("places_differ")
        return found if differ is None else self.library.where(differ, found, float("nan"))

    @property
    def _line(self) -> Shape:
        return self.shape[:1] + (1,) * (len(self.shape) - 1)

    def _is_ambiguous(self, name: str) -> bool:
        is_square = len(self.shape) == 3 and self.shape[1] == self.shape[2] > 1
        return is_square and name in self.arrays and self.arrays[name].ndim == 1

    def _as_stated(self, name: str) -> Any:
        x = self._as_a_line(name)
        return self._everywhere(x) if self.arrays[name].ndim and name in _MAP_AXES else x

    def _as_a_line(self, name: str) -> Any:
        """Aligned, but for a position on a map that varies along one axis only."""
        x, horizontal = self.arrays[name], self.shape[1:]
        if name in _MAP_AXES and len(horizontal) == 2:
            lines = [(horizontal[0], 1), (1, horizontal[1])]
            for line in lines[:: 1 - 2 * _MAP_AXES[name]]:
                if tuple(x.shape) in (line, (line[0] * line[1],)):
                    return x.reshape((1, *line))
        return x.reshape(self._fitted(name, x.shape, HELD[name]))

    def _everywhere(self, x: Any) -> Any:
        horizontal = self.shape[1:]
        return self.library.broadcast_to(x, (*x.shape[: x.ndim - len(horizontal)], *horizontal))

    def _fitted(self, name: str, own: Any, position: Position) -> Shape:
        """The shape that aligns an array, or a ValueError."""
        shape, (levels, *horizontal) = tuple(own), self.shape
        shared = (1,) * len(horizontal)
        if not shape:
            return (1, *shared)
        if len(shape) == 1 and (position == TARGET or (position, shape) == (COORDINATE, (levels,))):
            return (*shape, *shared)
        rows = position.length(levels, 0)
        end = tuple(horizontal) if position == TARGET else position.shape(rows, horizontal)
        batch = shape[: len(shape) - len(end)]
        if len(shape) < len(end) + (position == TARGET) or (*batch, *end) != shape:
            line = {COORDINATE: f"be of shape {(levels,)}, ", TARGET: "be 1-D, "}.get(position, "")
            raise ValueError(
                f"{name} has the shape {shape}, but wet has {self.shape}. It must be a number, "
                f"{line}or end in {'its own length and then ' * (position == TARGET)}{end}"
            )
        return shape if position.counts else (*batch, *position.shape(1, horizontal, keepdims=True))
