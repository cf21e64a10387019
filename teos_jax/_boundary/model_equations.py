"""The equations of state that `teos_jax.models` takes."""

from collections.abc import Callable
from typing import Any

from jax import Array

from teos_jax._boundary.boussinesq_equations import BOUSSINESQ, POLY_TEOS10, is_in_height
from teos_jax._boundary.equation_of_state import (
    EquationOfState,
    Family,
    Published,
    Range,
    UsersEquation,
    alike,
    as_coefficient,
    potential_of,
    register,
)
from teos_jax._potentials.boussinesq import AtDepth, no_profile, poly_eos80, simple_form
from teos_jax._potentials.contract import Volume
from teos_jax._potentials.ocean_models import linear_density
from teos_jax._potentials.supplied import SuppliedDensity


class Equation(UsersEquation):
    """An equation of state given by its density, in a model's own salinity and temperature.

    Like `teos_jax.EquationOfState` it is a pytree, so gradients reach `params`.

    Parameters
    ----------
    density : callable
        `density(S, T, p, params)` in kg/m^3, with T in degC and p in dbar. It is called on
        scalars. Define it once: a new function object means a new compilation.
    params : pytree, optional
        Everything that you may want to vary or differentiate.
    variables : pair of str, optional
        What S and T are: "SP" or "SA", and "pt" or "CT". The Dataset accessor reads it.
    """

    __module__ = "teos_jax.models"
    _variables = "SP pt"

    def __init__(
        self,
        density: Callable[[Array, Array, Array, Any], Array],
        params: Any = None,
        variables: tuple[str, str] = ("SP", "pt"),
    ):
        if not callable(density):
            raise TypeError(f"density must be a function of (S, T, p, params): {density!r}")
        if tuple(variables) not in [(S, T) for S in ("SP", "SA") for T in ("pt", "CT")]:
            raise ValueError(f'variables must be "SP" or "SA", then "pt" or "CT": {variables!r}')
        self.density = density
        self.params = params
        self._variables = " ".join(variables)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the salinity and the temperature that it takes."""
        return tuple(self._variables.split())


class PublishedDensity(Published, Equation):
    """A published density rho(SP, pt, p)."""

    def __init__(self, name: str, potential: Volume, fitted: Range):
        Published.__init__(self, f"teos_jax.models.{name}", potential, fitted)
        Equation.__init__(self, self._as_density)

    def _as_density(self, S: Array, T: Array, p: Array, params: Any = None) -> Array:
        """Pickles of `eos.density` hold this method's name."""
        return self._potential.density(*alike(S, T, p))


def linear(
    rho0: Any = 1027.0,
    alpha: Any = 2e-4,
    beta: Any = 7.4e-4,
    S0: Any = 35.0,
    T0: Any = 10.0,
    variables: tuple[str, str] = ("SP", "pt"),
) -> Equation:
    """The equation rho = rho0 (1 - alpha (T - T0) + beta (S - S0)), with these as its `params`.

    It is incompressible, so its `sound_speed` is NaN.
    """
    given = {"rho0": rho0, "alpha": alpha, "beta": beta, "S0": S0, "T0": T0}
    return Equation(
        linear_density, {name: as_coefficient(x) for name, x in given.items()}, variables
    )


def variables_of(eos: Any) -> tuple[str, ...]:
    """The kinds of S and T. There are none if it takes whichever the model was run in."""
    if not is_in_height(eos):
        return tuple(getattr(eos, "variables", ()))
    if eos.anomaly is poly_eos80:
        return "SP", "pt"
    return ("SA", "CT") if eos is POLY_TEOS10 or eos.anomaly is simple_form else ()


def _volume_of(eos: Any) -> Volume:
    if isinstance(eos, EquationOfState):
        return potential_of(eos)
    if is_in_height(eos):
        return AtDepth(BOUSSINESQ.potential(eos), eos.profile is not no_profile)
    if not isinstance(eos, Equation):
        raise TypeError(
            "eos must be an equation of teos_jax.models such as WRIGHT_FULL, one of "
            "teos_jax.boussinesq such as POLY_EOS80, or an "
            f"EquationOfState such as teos_jax.POLY75, got {eos!r}"
        )
    return eos._potential if isinstance(eos, Published) else SuppliedDensity(eos._bound("density"))


MODELS = Family(
    _volume_of,
    None,
    "Equation | EquationOfState | boussinesq.Equation",
    "The equation that the model was run with. One in height takes depth in metres for pressure.",
)
register(Equation)
