"""The budgets of heat, salt and volume over one step, and the fields that close them."""

from typing import NamedTuple

from jax import Array

from teos_jax._columns.operators.basin import Basin
from teos_jax._declaration import AtLevels, PerColumn, PerOcean, declare
from teos_jax._numerics.cells import Level
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN, EARLIER, TOTAL
from teos_jax._quantities import CONSTANTS, QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, cp0

_S, _T, _SSH = (QUANTITIES[name] for name in ("S", "T", "ssh"))
_WEIGHTS = Quantity("", "what the change is in proportion to", Envelope(0, 1e19, 1))
_STEP = CONSTANTS | {
    "dt": Quantity("s", "length of the step", Envelope(0, 1e15, 86400, True), position=TOTAL),
    "before": QUANTITIES["dz"].named("the earlier ocean, if layers move").read_as("before"),
    "weights": _WEIGHTS,
    "S_before": _S.named("S at the start of the step").per(EARLIER).read_as("reference S"),
    "T_before": _T.named("T at the start of the step").per(EARLIER).read_as("reference T"),
    "S_after": _S.named("S at the end of the step").read_as("S"),
    "T_after": _T.named("T at the end of the step").read_as("T"),
    "ssh_before": _SSH.named("sea level at the start of the step"),
    "ssh_after": _SSH.named("sea level at the end of the step").read_as("sea level"),
}
_HEAT = Quantity("W m-2", "gain of heat beyond what came in")
_SALT = Quantity("kg m-2 s-1", "gain of salt beyond what came in")
_WATER = Quantity("kg m-2 s-1", "gain of water beyond what came in")

_of_heat = declare(
    quantities=_STEP | dict.fromkeys(["heat_imbalance", "imbalance"], _HEAT), reads=("dz", "area")
)
_of_salt = declare(
    quantities=_STEP | dict.fromkeys(["salt_imbalance", "imbalance"], _SALT), reads=("dz", "area")
)


class ConservedHeat(NamedTuple):
    T: AtLevels
    imbalance: PerOcean


class ConservedSalt(NamedTuple):
    S: AtLevels
    imbalance: PerOcean


class ConservedVolume(NamedTuple):
    ssh: PerColumn
    imbalance: PerOcean


@_of_heat
def heat_imbalance(
    T_before: Array,
    T_after: Array,
    column: Basin,
    heat_flux: Array,
    dt: Array,
    *,
    before: Array | None = None,
    rho0: Array | float = MODEL_DENSITY,
    cp: Array | float = cp0,
) -> PerOcean:
    """The gain of heat beyond what came in, per area of the sea's surface.

    It is the `area_mean` of rho0 cp / dt times the change in the integral of T dz, less
    `heat_flux`, which is positive into the ocean. Where layers move, call it on the later ocean
    and give the earlier one as `before`.
    """
    gain = rho0 * cp / dt * column.change(T_before, T_after, before)
    return column.area_means(gain - heat_flux)[0]


@_of_heat
def conserve_heat(
    T_before: Array,
    T_after: Array,
    column: Basin,
    heat_flux: Array,
    dt: Array,
    weights: Array | None = None,
    *,
    before: Array | None = None,
    rho0: Array | float = MODEL_DENSITY,
    cp: Array | float = cp0,
) -> ConservedHeat:
    """The nearest T that has no `heat_imbalance`, and the imbalance that was removed.

    T is T_after + c weights, with one number c for the whole ocean. By default every cell changes
    by the same amount. Weights of 1 in the mixed layer and 0 below keep the change there.
    """
    per_kelvin, weights = rho0 * cp / dt, column.weights(weights)
    gain = per_kelvin * column.change(T_before, T_after, before)
    imbalance, capacity = column.area_means(gain - heat_flux, per_kelvin * column.integral(weights))
    cooling = column.share(imbalance, capacity) * weights
    return ConservedHeat(column.less(T_after, cooling), imbalance)


@_of_salt
def salt_imbalance(
    S_before: Array,
    S_after: Array,
    column: Basin,
    salt_flux: Array,
    dt: Array,
    *,
    freshwater_flux: Array | None = None,
    before: Array | None = None,
    rho0: Array | float = MODEL_DENSITY,
) -> PerOcean:
    """The gain of salt beyond what came in, per area of the sea's surface.

    It is the `area_mean` of rho0 / (1000 dt) times the change in the integral of S dz, less
    `salt_flux`. In layers that do not move, fresh water acts as a virtual flux of salt,
    -S freshwater_flux / 1000, with S that of the first wet layer of `S_before`. In layers that
    move it dilutes by itself, so give `before` and no `freshwater_flux`.
    """
    gain = rho0 / 1000 / dt * column.change(S_before, S_after, before)
    return column.area_means(gain - _inflow(S_before, column, salt_flux, freshwater_flux))[0]


@_of_salt
def conserve_salt(
    S_before: Array,
    S_after: Array,
    column: Basin,
    salt_flux: Array,
    dt: Array,
    weights: Array | None = None,
    *,
    freshwater_flux: Array | None = None,
    before: Array | None = None,
    rho0: Array | float = MODEL_DENSITY,
) -> ConservedSalt:
    """The nearest S that has no `salt_imbalance`, and the imbalance that was removed.

    S is S_after + c weights, and by default the weights are S_after itself, so fresh water stays
    fresh. No salinity is made negative: what a cell cannot give is taken from the other cells that
    have a weight. If they hold too little salt between them, the results are NaN.
    """
    per_unit, given = rho0 / 1000 / dt, None if weights is None else column.weights(weights)
    gain = per_unit * column.change(S_before, S_after, before)
    imbalance, capacity = column.area_means(
        gain - _inflow(S_before, column, salt_flux, freshwater_flux),
        per_unit * column.integral(column.positive_part(S_after) if given is None else given),
    )
    share = column.share(imbalance, capacity)
    return ConservedSalt(column.drained(S_after, share, given, per_unit), imbalance)


def _inflow(S: Array, column: Basin, salt_flux: Array, freshwater_flux: Array | None) -> Array:
    if freshwater_flux is None:
        return salt_flux
    (at_the_top,) = column.validated_per_column(column.at_the_top(Level(S=S)).S)
    return salt_flux - at_the_top / 1000 * freshwater_flux


@declare(quantities=_STEP | {"weights": _WEIGHTS.per(COLUMN), "imbalance": _WATER}, reads=("area",))
def conserve_volume(
    ssh_before: Array,
    ssh_after: Array,
    column: Basin,
    freshwater_flux: Array,
    dt: Array,
    weights: Array | None = None,
    *,
    rho0: Array | float = MODEL_DENSITY,
) -> ConservedVolume:
    """The nearest sea level whose rise is the water that came in, and the imbalance removed.

    The imbalance is the `area_mean` of rho0 (ssh_after - ssh_before) / dt - freshwater_flux, as in
    a Boussinesq model. The sea level is ssh_after + c weights, and by default rises evenly.
    """
    per_metre, shape = rho0 / dt, 1 if weights is None else weights
    gain = per_metre * (ssh_after - ssh_before)
    imbalance, capacity = column.area_means(gain - freshwater_flux, per_metre * shape)
    fall = column.share(imbalance, capacity) * shape
    return ConservedVolume(column.less(ssh_after, fall), imbalance)
