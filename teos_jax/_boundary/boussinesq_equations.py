"""The equations of state that `teos_jax.boussinesq` takes."""

import copy
from collections.abc import Callable
from typing import Any, Self

from jax import Array

from teos_jax._boundary.equation_of_state import (
    Family,
    Published,
    UsersEquation,
    alike,
    as_coefficient,
    register,
)
from teos_jax._potentials.boussinesq import (
    POLY55,
    Boussinesq,
    SuppliedBoussinesq,
    no_profile,
    standard_profile,
)


class Equation(UsersEquation):
    """A Boussinesq equation of state, rho = r0(z) + r(S, T, z). Gradients reach `params`.

    Parameters
    ----------
    anomaly : callable
        `anomaly(S, T, z, params)`, which is r - 1026 in kg/m^3. It is called on scalars.
    params : pytree, optional
        The coefficients.
    profile : callable, optional
        `profile(z, params)`, which is r0. By default it is zero.
    """

    __module__ = "teos_jax.boussinesq"

    def __init__(
        self,
        anomaly: Callable[[Array, Array, Array, Any], Array],
        params: Any = None,
        profile: Callable[[Array, Any], Array] = no_profile,
    ):
        self.anomaly = anomaly
        self.params = params
        self.profile = profile

    def __repr__(self) -> str:
        """By its values: a name among its attributes would change the pytree that exports hold."""
        found = {name: self._changes_from(other) for name, other in NAMED.items()}
        kin = {name: changes for name, changes in found.items() if changes is not None}
        if not kin:
            return super().__repr__()
        name = min(kin, key=lambda name: len(kin[name]))
        changes = ", ".join(f"{key}={self.params[key]}" for key in kin[name])
        return f"{self.__module__}.{name}" + f".replace({changes})" * bool(changes)

    def _changes_from(self, other: "Equation") -> list[str] | None:
        """The coefficients that differ, or None if more than they do."""
        own, theirs = ((type(x), vars(x) | {"params": None}) for x in (self, other))
        if not isinstance(self.params, dict) or self.params.keys() != other.params.keys():
            return None
        same = {k for k, x in self.params.items() if isinstance(x, float) and x == other.params[k]}
        return [key for key in self.params if key not in same] if own == theirs else None

    def replace(self, **coefficients: Any) -> Self:
        """A copy with other values for some of the named coefficients in `params`."""
        known = self.params if isinstance(self.params, dict) else {}
        if unknown := [name for name in coefficients if name not in known]:
            raise TypeError(f"{', '.join(unknown)} is not among the coefficients {list(known)}")
        new = copy.copy(self)
        if coefficients:
            new.params = known | {name: as_coefficient(x) for name, x in coefficients.items()}
        return new


NAMED: dict[str, Equation] = {}  # the published ones that have coefficients to change


class _Default(Published, Equation):
    def __init__(self) -> None:
        Published.__init__(self, "teos_jax.boussinesq.POLY_TEOS10", POLY55)
        Equation.__init__(self, self._as_anomaly, None, standard_profile)

    def _as_anomaly(self, SA: Array, CT: Array, z: Array, params: Any = None) -> Array:
        return POLY55.excess(*alike(SA, CT, z))


def is_in_height(eos: Any) -> bool:
    """Whether it is an equation of `teos_jax.boussinesq`."""
    return isinstance(eos, Equation)


def _potential_of(eos: Any) -> Boussinesq:
    if not isinstance(eos, Equation):
        raise TypeError(f"eos must be an equation of teos_jax.boussinesq such as SEOS, got {eos!r}")
    if isinstance(eos, Published):
        return eos._potential
    return SuppliedBoussinesq(eos._bound("anomaly"), eos._bound("profile", 1))


POLY_TEOS10 = _Default()
BOUSSINESQ = Family(
    _potential_of,
    POLY_TEOS10,
    "Equation",
    "POLY_TEOS10 (the default), or another. SA and CT are then that equation's own variables.",
)
register(Equation)
