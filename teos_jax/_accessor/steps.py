"""The lines of `explain`, each with the value that it stands for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import xarray


class MissingInputError(KeyError):
    """Its arguments are the message, which a KeyError would put in quotes, and any short form."""

    def __init__(self, *messages: str, quantity: str | None = None):
        super().__init__(*messages)
        self.quantity = quantity  # that is missing

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(eq=False)
class Step:
    """It is taken once, however many others need it."""

    name: str
    how: str
    take: Callable[[], Any]
    after: Sequence["Step"] = ()

    @cached_property
    def value(self) -> Any:
        return self.take()

    def then(self, note: str, change: Callable[..., Any], *others: "Step") -> "Step":
        """The same line with a further remark, and `change(value, *values of the others)`."""
        how = f"{self.how}, {note}" if note else self.how
        steps = self, *others
        return Step(
            self.name, how, lambda: change(*(x.value for x in steps)), [*self.after, *others]
        )

    def lines(self) -> Iterator[str]:
        for step in self.after:
            yield from step.lines()
        yield f"{self.name} = {self.how}"


def derived(name: str, how: str, function: Callable[..., Any], *steps: Step) -> Step:
    """A new line, whose value is a function of those of others."""
    return Step(name, how, lambda: function(*(step.value for step in steps)), steps)


def is_lazy(x: Any) -> bool:
    """Whether looking at its values would compute them."""
    return getattr(x, "chunks", None) is not None


def required(holds: xarray.DataArray, value: Any, message: str) -> Any:
    """The value. Where the condition fails, data in memory raises and lazy data is NaN."""
    if is_lazy(holds):
        return xarray.where(holds, value, float("nan"))
    if not holds.all():
        raise ValueError(message)
    return value
