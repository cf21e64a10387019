"""What a definition may say about itself beyond its signature, for the boundary to act on.

Most need to say nothing. An argument is an array of the quantity that has its name, unless it is
annotated as an `int`, a `bool`, a `Literal` or an `Order`: then it is an option, static under jit.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, NewType, TypeVar

from jax import Array

from teos_jax._positions import CLASS, COLUMN, FACE, INTERFACE, LEVEL, MIDWAY, TARGET, TOTAL
from teos_jax._quantities import Quantity

_F = TypeVar("_F", bound=Callable[..., Any])

Order = NewType("Order", int)  # of a derivative

# A column function annotates its result, or each field of its results, with one of these.
AtLevels = Annotated[Array, LEVEL]
AtInterfaces = Annotated[Array, INTERFACE]
PerColumn = Annotated[Array, COLUMN]
PerOcean = Annotated[Array, TOTAL]
AtTargets = Annotated[Array, TARGET]
InClasses = Annotated[Array, CLASS]
AtFaces = Annotated[Array, FACE]
Midway = Annotated[Array, MIDWAY]


class ConflictError(ValueError):
    """Arguments that may not be given together, or may not all be left out."""


class Refusal(NamedTuple):
    """Values for which the drop-in raises a ValueError, as gsw does, where others give NaN."""

    arguments: tuple[str, ...]
    is_wrong: Callable[..., Any]  # of those arguments, as NumPy arrays
    message: str


@dataclass(frozen=True)
class Declaration:
    """See `declare`."""

    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    refuses: Refusal | None = None
    drop_in_dtype: str = "float64"
    standard_at_zero: tuple[str, ...] = ()
    axis: int = 0
    after_axis: tuple[str, ...] = ()
    unbroadcast: tuple[str, ...] = ()
    classes: str = "class"
    any_order: bool = False
    needs_the_surface: bool = False
    reads: tuple[str, ...] = ()
    water: tuple[str, ...] = ()
    if_omitted: Mapping[str, float] = field(default_factory=dict)


def declare(**facts: Any) -> Callable[[_F], _F]:
    """Decorate a definition with any of these.

    quantities
        Arguments and results that are new, or that differ here from the common table.
    options
        A sentence on each option, for the docstring.
    refuses
        A `Refusal`.
    drop_in_dtype
        The dtype of the results in `teos_jax.gsw`.
    standard_at_zero
        Arguments that must be 0 for the result to be what readers take its CF name to mean.
    axis, after_axis
        For a column function: the default axis, and the positional arguments that follow `axis`.
    unbroadcast
        For a column function: arguments that arrive as one row if they were given as one.
    any_order
        For a column function: whether its axis may run either way, as a line of stations does.
    needs_the_surface
        Whether a result means nothing for a Dataset whose levels start far below the surface.
    reads
        For a function of a `Column`: which of the arrays of an `Ocean` that is made from. In the
        public function `dz` or `depth` takes its place, and the others are keywords.
    water
        For a function of a `Column`: the fields whose NaNs show the land, if not all of them.
    if_omitted
        Leading arguments that may be None, or be left out if the rest are named, and the number
        that each then stands for.
    classes
        For results in classes: the name of their dimension in xarray.
    """

    def decorate(function: _F) -> _F:
        vars(function)["declaration"] = Declaration(**facts)
        return function

    return decorate
