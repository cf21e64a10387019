"""The forms that PyTorch runs fastest. Most write two or three steps as one."""

from collections import Counter
from dataclasses import replace

import numpy as np

from teos_jax.torch._translator.guards import PROPAGATING
from teos_jax.torch._translator.values import Body, Value, Values, literal, needed

_Form = tuple[str, list[Value]] | None  # a template and its inputs, if the rule applies


def fused(body: Body, values: Values) -> Body:
    """The same function."""
    steps = needed(body.results)
    rules = _Rules(values, Counter([*body.results, *(y for x in steps for y in x.inputs)]))
    new, taken = {x: x for x in body.arguments}, Counter[Value]()

    def operand(y: Value) -> Value:
        is_a_mask = y.dtype == bool and y.cellwise and y.inputs and y.shape[-1:] not in ((), (1,))
        if not is_a_mask or rules.uses[y] == 1:
            return new.get(y, y)
        taken[y] += 1
        template = f"afresh({{0}}, {taken[y]})"
        return replace(y, template=template, inputs=(new[y],), serial=y.serial + 0.5)

    for x in (x for x in steps if x not in new):
        template, inputs = rules.form(x) or (x.template, x.inputs)
        bodies = tuple(fused(inner, values) for inner in x.bodies)
        new[x] = replace(x, template=template, inputs=tuple(map(operand, inputs)), bodies=bodies)
    return Body(body.arguments, [new[x] for x in body.results])


class _Rules:
    def __init__(self, values: Values, uses: Counter[Value]):
        self.values, self.uses = values, uses

    def form(self, x: Value) -> _Form:
        if x.kind in ("add", "sub"):
            return self._with_a_product(x, 1) or self._with_a_product(x, 0)
        if x.kind == "and":
            return self._range(*x.inputs) or self._finite(x)
        return _with_a_constant(*x.inputs) if x.kind == "where" else None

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
        return f"torch.eq(torch.clamp({{0}}, {literal(least)}, {literal(high.number)}), {{0}})", [x]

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


def _with_a_constant(which: Value, x: Value, spare: Value) -> _Form:
    if x.dtype.kind != "f" or not x.shape or spare.number is None:
        return None
    if which.kind == "known" and which.inputs == (x,):
        return f"filled({{0}}, {literal(spare.number)})", [x]
    if spare.number == 0 or np.isnan(spare.number):
        return f"blanked({{0}}, {{1}}, {{2}}, {spare.number == 0})", [which, x, spare]
    return None
