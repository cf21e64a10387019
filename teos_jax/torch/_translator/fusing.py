"""The forms that PyTorch runs fastest. Most write two or three steps as one."""

from collections import Counter
from dataclasses import replace

import numpy as np

from teos_jax.torch._translator.guards import PROPAGATING
from teos_jax.torch._translator.values import Body, Value, Values, extent, literal, needed

_Form = tuple[str, list[Value]] | None  # a template and its inputs, if the rule applies


def fused(body: Body, values: Values) -> Body:
    """The same function. Any result may have several uses."""
    steps = needed(body.results)
    rules = _Rules(values, Counter([*body.results] * 2 + [y for x in steps for y in x.inputs]))
    new, taken = {x: x for x in body.arguments}, Counter[Value]()

    def wrapped(template: str, y: Value) -> Value:
        serial = y.serial + 0.5 if y.template else -1  # an argument's says nothing of its place
        return replace(y, template=template, inputs=(new[y],), serial=serial)

    def operand(y: Value, of: Value) -> Value:
        if _is_spread(y, of):
            return wrapped("materialised({0})", y)
        is_a_mask = y.dtype == bool and y.cellwise and y.inputs and _has_cells(y)
        if not is_a_mask or rules.uses[y] == 1:
            return new.get(y, y)
        taken[y] += 1
        return wrapped(f"unshared_mask({{0}}, {taken[y]})", y)

    for x in (x for x in steps if x not in new):
        template, inputs = rules.form(x) or (x.template, x.inputs)
        bodies = tuple(fused(inner, values) for inner in x.bodies)
        operands = tuple(operand(y, x) for y in inputs)
        new[x] = replace(x, template=template, inputs=operands, bodies=bodies)
    return Body(body.arguments, [operand(x, x) for x in body.results])


def _is_spread(y: Value, x: Value) -> bool:
    """Whether y is worked out for each column or each level, and x reads it in every cell."""
    if y.dtype is None or not x.cellwise or not 0 < extent(y.shape) < extent(x.shape):
        return False
    return y.shape[-1] == 1 or (y.dtype.kind == "f" and bool(y.inputs))


class _Rules:
    def __init__(self, values: Values, uses: Counter[Value]):
        self.values, self.uses = values, uses

    def form(self, x: Value) -> _Form:
        if x.kind in ("add", "sub"):
            forms = self._with_a_product, self._with_a_scatter
            return next(filter(None, (form(x, side) for form in forms for side in (1, 0))), None)
        if x.kind == "and":
            return self._range(*x.inputs) or self._finite(x)
        return _nan_replaced(*x.inputs) if x.kind == "where" else None

    def _with_a_product(self, total: Value, side: int) -> _Form:
        """A CPU vectorises it only if no two inputs are broadcast along the cells."""
        product, other = (self._operands(total)[i] for i in (side, 1 - side))
        inputs, is_taken = [other, *product.inputs], total.kind == "sub"
        if not self._is_free(product, "mul") or product.shape != total.shape or is_taken > side:
            return None
        if sum(x.shape[-1:] != total.shape[-1:] for x in inputs) > 1:
            return None
        if len(product.inputs) == 2:
            return f"torch.addcmul({{0}}, {{1}}, {{2}}{', value=-1' * is_taken})", inputs
        factor = self._operands(product)[1].number
        return f"torch.add({{0}}, {{1}}, alpha={literal(-factor if is_taken else factor)})", inputs

    def _with_a_scatter(self, total: Value, side: int) -> _Form:
        """Into the other term, and not into zeros."""
        scatter, other = (self._operands(total)[i] for i in (side, 1 - side))
        if total.kind != "add" or not self._is_free(scatter, "into zeros"):
            return None
        fits = other.shape == scatter.shape
        return (scatter.template, [other, *scatter.inputs[1:]]) if fits else None

    def _range(self, above: Value, below: Value) -> _Form:
        """Not one that is open at zero, since a device may take the next number for zero too."""
        if not self._is_free(above, "ge", "gt") or not self._is_free(below, "le"):
            return None
        (x, low), (same, high) = self._operands(above), self._operands(below)
        if x is not same or low.number is None or high.number is None or low.number >= high.number:
            return None
        if above.kind == "gt" and low.number == 0:
            return None
        least = np.nextafter(low.number, high.number) if above.kind == "gt" else low.number
        return f"within({{0}}, {literal(least)}, {literal(high.number)})", [x]

    def _finite(self, both: Value) -> _Form:
        masks, last = [both.inputs[0]], both.inputs[1]
        while self._is_free(last, "and"):
            masks, last = [*masks, last.inputs[0]], last.inputs[1]
        if not self._is_free(last, "is_finite") or last.inputs[0].kind not in PROPAGATING:
            return None
        places = ", ".join(f"{{{i}}}" for i in range(1 + len(masks)))
        return f"finite_where({places})", [*last.inputs, *masks]

    def _is_free(self, x: Value, *kinds: str) -> bool:
        return x.kind in kinds and self.uses[x] == 1

    def _operands(self, x: Value) -> tuple[Value, ...]:
        """Those of an operator, the second of which may be written in its template."""
        if len(x.inputs) == 2:
            return x.inputs
        return x.inputs[0], self.values.constant(float(x.template.split()[-1]), x.inputs[0].dtype)


def _has_cells(x: Value) -> bool:
    return x.shape[-1:] not in ((), (1,))


def _nan_replaced(which: Value, x: Value, spare: Value) -> _Form:
    if x.dtype.kind != "f" or not x.shape or spare.number is None:
        return None
    is_own_mask = which.kind == "known" and which.inputs == (x,)
    return (f"nan_replaced({{0}}, {literal(spare.number)})", [x]) if is_own_mask else None
