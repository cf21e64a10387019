"""Write no guard that another makes needless.

XLA runs a chain of guards in registers. Uncompiled PyTorch makes a pass for each comparison and
each `where`, and on a CPU either costs four products. No rule here changes a value.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from teos_jax.torch._translator.values import Value, Values, extent

# These are NaN if any input is, and those False.
PROPAGATING = {"add", "sub", "mul", "div", "neg", "abs", "square", "sqrt", "rsqrt"}
PROPAGATING |= {
    "exp",
    "expm1",
    "log",
    "log1p",
    "logistic",
    "sin",
    "cos",
    "polynomial",
    "zero_if_infinite",
}
COMPARING = {"eq", "lt", "le", "gt", "ge", "is_finite"}

_BOOL = np.dtype(bool)
_DEPTH = 2  # of the arithmetic that is looked through, and so perhaps repeated

# Conditions that hold. A real value stands for the condition that it is not NaN.
_Facts = frozenset[Value]


class Guards:
    """Makes conditions and choices."""

    def __init__(self, values: Values):
        self.values = values
        self._terms: dict[Value, _Facts] = {}
        self._facts: dict[Value, _Facts] = {}
        self._conjunctions: dict[_Facts, Value] = {}

    def known(self, x: Value) -> Value:
        """Whether it is not NaN."""
        if x.number is not None:
            return self.values.constant(not np.isnan(x.number), _BOOL)
        if _is_masked(x):
            return self.both(x.inputs[0], self.known(x.inputs[1]))
        return self.values.cellwise("{0} == {0}", [x], _BOOL, "known")

    def opposite(self, a: Value) -> Value:
        """Logical not."""
        if a.number is not None:
            return self.values.constant(not a.number, _BOOL)
        return a.inputs[0] if a.kind == "not" else self.values.cellwise("~{0}", [a], _BOOL, "not")

    def both(self, a: Value, b: Value) -> Value:
        """Logical and."""
        if self._implies(a, b) or self._implies(b, a):
            return a if self._implies(a, b) else b
        if (terms := self._terms_of(a) | self._terms_of(b)) in self._conjunctions:
            return self._conjunctions[terms]
        if a.kind == b.kind == "and" and a.inputs[0] is b.inputs[0]:
            return self.both(a.inputs[0], self.both(a.inputs[1], b.inputs[1]))
        if (rest := self._beyond(b, a)) is not b:
            return self.both(a, rest)
        if (rest := self._beyond(a, b)) is not a:
            return self.both(rest, b)
        found = self.values.cellwise("{0} & {1}", [a, b], _BOOL, "and")
        self._conjunctions[terms], self._terms[found] = found, terms
        return found

    def either(self, a: Value, b: Value) -> Value:
        """Logical or."""
        if self._implies(a, b) or self._implies(b, a):
            return b if self._implies(a, b) else a
        return self.values.cellwise("{0} | {1}", sorted((a, b), key=lambda x: x.serial), _BOOL)

    def where(self, which: Value, if_so: Value, if_not: Value) -> Value:
        """A choice, in its simplest form. Each comment gives the identity that a rule applies."""
        if which.number is not None:
            return if_so if which.number else if_not
        if (rearranged := self._rearranged(which, if_so, if_not)) is not None:
            return rearranged
        # where(c, x, 0) = x, if x is zero anyway unless c
        if if_not.number == 0 and self._is_zero_unless(if_so, which):
            return if_so
        if_so = self._given(which, if_so, _DEPTH)
        # where(c, x, x) = x, and where(x == x, x, nan) = x
        if if_so is if_not or (_is_nan(if_not) and self._terms_of(which) == {if_so}):
            return if_so
        # where(c, where(d, x, y), y) = where(c & d, x, y)
        if if_so.kind == "where" and if_so.inputs[2] is if_not:
            inner, x, _ = if_so.inputs
            return self.where(self.both(which, inner), x, if_not)
        parts = which, if_so, if_not
        return self.values.cellwise("torch.where({0}, {1}, {2})", parts, if_so.dtype, "where")

    def _rearranged(self, which: Value, if_so: Value, if_not: Value) -> Value | None:
        """The same choice with any NaN outermost and last, where later rules look for a mask."""
        # where(~c, x, y) = where(c, y, x)
        if which.kind == "not" and if_not.number is None:
            return self.where(which.inputs[0], if_not, if_so)
        # where(c & d, x, where(c, y, nan)) = where(c, where(d, x, y), nan)
        if _is_masked(if_not) and which.kind == "and" and which.inputs[0] is if_not.inputs[0]:
            (mask, rest), y = which.inputs, if_not.inputs[1]
            return self.masked(mask, self.where(rest, if_so, y))
        # where(abs(y) == inf, 0, y) is one operation
        if if_so.number == 0 and _says_is_infinite(which, if_not):
            kind = "zero_if_infinite"
            return self.values.cellwise(f"{kind}({{0}})", [if_not], if_not.dtype, kind)
        # where(c, nan, y) = where(~c, y, nan)
        if _is_nan(if_so) and if_not.number is None:
            return self.where(self.opposite(which), if_not, if_so)
        return None

    def unmasked(self, inputs: Sequence[Value]) -> tuple[Value, list[Value]]:
        """A condition outside which some input is NaN, and inputs that serve where it holds.

        So a mask passes down a formula until it meets the next. One on a small array stays there.
        """
        largest = extent(self.values.common_shape(inputs))
        taken = [_is_masked(x) and extent(x.shape) == largest for x in inputs]
        masks = (x.inputs[0] for x, is_taken in zip(inputs, taken, strict=True) if is_taken)
        bare = [x.inputs[1] if is_taken else x for x, is_taken in zip(inputs, taken, strict=True)]
        return reduce(self.both, masks, self.values.constant(True, _BOOL)), bare

    def masked(self, condition: Value, y: Value) -> Value:
        """NaN, or False, outside the condition."""
        if y.dtype == _BOOL:
            return self.both(condition, y)
        return self.where(condition, y, self.values.constant(np.nan, y.dtype))

    def through(self, cut: Callable[[Value], Value], x: Value) -> Value:
        """A part of x. Its mask is cut too, and so can pass on down the formula."""
        return self.masked(cut(x.inputs[0]), cut(x.inputs[1])) if _is_masked(x) else cut(x)

    def _beyond(self, a: Value, b: Value) -> Value:
        """What a asks that b does not."""
        if a.kind == "and" and self._terms_of(a) & self._facts_of(b):
            return self.both(*(self._beyond(x, b) for x in a.inputs))
        return self.values.constant(True, _BOOL) if self._implies(b, a) else a

    def _given(self, condition: Value, x: Value, depth: int) -> Value:
        """What equals x wherever the condition holds."""
        if x.kind == "where" and self._implies(condition, x.inputs[0]):
            return self._given(condition, x.inputs[1], depth)
        if not depth or x.kind not in ("mul", "div", "neg"):
            return x
        inputs = [self._given(condition, y, depth - 1) for y in x.inputs]
        return self.values.cellwise(x.template, inputs, x.dtype, x.kind)

    def _is_zero_unless(self, x: Value, condition: Value, depth: int = _DEPTH) -> bool:
        if x.kind == "where":
            return x.inputs[2].number == 0 and self._implies(x.inputs[0], condition)
        is_closed = x.kind == "neg" or (x.kind in ("mul", "add", "sub") and len(x.inputs) == 2)
        each = (self._is_zero_unless(y, condition, depth - 1) for y in x.inputs)
        return depth > 0 and is_closed and all(each)

    def _implies(self, a: Value, b: Value) -> bool:
        if a.number is not None or b.number is not None:
            return a.number == 0 or b.number == 1
        return self._terms_of(b) <= self._facts_of(a)

    def _terms_of(self, a: Value) -> _Facts:
        return self._terms.get(a) or frozenset([a.inputs[0] if a.kind == "known" else a])

    def _facts_of(self, a: Value) -> _Facts:
        if a not in self._facts and a.kind == "and":
            self._facts[a] = self._facts_of(a.inputs[0]) | self._facts_of(a.inputs[1])
        elif a not in self._facts:
            found, waiting = {a}, list(a.inputs) if a.kind in (*COMPARING, "known") else []
            while waiting:
                found.add(x := waiting.pop())
                waiting += set(x.inputs) - found if x.kind in PROPAGATING else ()
            self._facts[a] = frozenset(x for x in found if x is a or x.dtype != _BOOL)
        return self._facts[a]


def _is_nan(x: Any) -> bool:
    return x.number is not None and x.number != x.number


def _is_masked(x: Value) -> bool:
    return x.kind == "where" and _is_nan(x.inputs[2])


def _says_is_infinite(condition: Value, x: Value) -> bool:
    size = condition.inputs[0] if condition.template == "{0} == inf" else condition
    return size is not condition and size.kind == "abs" and size.inputs[0] is x
