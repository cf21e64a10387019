"""Lay values out as the lines of a function."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count

from teos_jax.torch._translator.values import Body, Value, needed, sizes_from

_WIDTH = 80  # of an expression, roughly
_ATOM = 3
_PRECEDENCE = {"*": 2, "/": 2, "+": 1, "-": 1}  # and 0 for other operators
_BINARY = re.compile(r"\{0\} ([-+*/<>=!&|^]+) \S+")
_CALL = re.compile(r"[\w.]+\(")


def everything(body: Body) -> Iterator[Value]:
    """The values that a function needs, and those in its loops."""
    for value in needed(body.results):
        yield value
        for inner in value.bodies:
            yield from everything(inner)


def lines(body: Body) -> list[str]:
    """The statements of a function whose arguments are a0, a1 and so on.

    A name is used again once its value is done with, which frees the memory.
    """
    values = [x for x in needed(body.results) if x.template]
    nested = _nested(values, body)
    statements = [x for x in values if x not in nested]

    def operands(x: Value) -> Iterator[Value]:
        for operand in x.inputs:
            yield from operands(operand) if operand in nested else [operand]

    last_use = {operand: x for x in statements for operand in operands(x)}
    kept = {*body.arguments, *body.results}
    names = {x: f"a{i}" for i, x in enumerate(body.arguments)}
    unused, free, written = (f"x{i}" for i in count()), list[str](), []

    def expression(x: Value, need: int = 0) -> str:
        if x in names:
            return names[x]
        own, inner = _binding(x.template)
        bodies = {f"body{i}": f"body{i}" for i in range(len(x.bodies))}
        text = x.template.format(*(expression(y, inner) for y in x.inputs), **bodies)
        return f"({text})" if own < need else text

    for x in statements:
        for i, inner in enumerate(x.bodies):
            own = [*sizes_from(inner.arguments), *lines(inner)]  # a loop may drop some cells
            written += [header(f"body{i}", inner), *(f"    {line}" for line in own)]
        text = expression(x)
        free += [names[y] for y in dict.fromkeys(operands(x)) if last_use[y] is x and y not in kept]
        names[x] = free.pop() if free else next(unused)
        written.append(f"{names[x]} = {text}")
    return [*written, f"return [{', '.join(names[x] for x in body.results)}]"]


def header(name: str, body: Body) -> str:
    """The first line of a function."""
    return f"def {name}({', '.join(f'a{i}' for i in range(len(body.arguments)))}):"


def _nested(values: list[Value], body: Body) -> set[Value]:
    """Those that are used once, and are written where they are used."""
    uses = Counter([*body.results] * 2)
    for x in values:
        for i, operand in enumerate(x.inputs):
            uses[operand] += x.template.count(f"{{{i}}}") or 1
    nested, widths = set(), {}
    for x in values:
        widths[x] = len(x.template)
        for y in x.inputs:
            if y.template and uses[y] == 1 and not y.bodies and widths[x] + widths[y] <= _WIDTH:
                nested.add(y)
                widths[x] += widths[y] - 1
    return nested


def _binding(template: str) -> tuple[int, int]:
    """How tightly it binds, and how tightly its inputs must if they are to go without brackets."""
    if binary := _BINARY.fullmatch(template):
        return (own := _PRECEDENCE.get(binary[1], 0)), own + 1
    return 0 if template[0] in "-~" else _ATOM, 0 if _CALL.match(template) else _ATOM
