"""JAX's elementwise primitives, on real and on complex numbers."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from teos_jax.torch._translator.guards import COMPARING, PROPAGATING, Guards
from teos_jax.torch._translator.values import Value, Values, literal, named

# Inductor compiles no complex arithmetic, so a complex number is its two parts.
Number = Value | tuple[Value, Value]

_OPERATORS: dict[str, tuple[str, Any]] = {
    "add": ("+", np.add),
    "sub": ("-", np.subtract),
    "mul": ("*", np.multiply),
    "div": ("/", np.divide),
    "eq": ("==", np.equal),
    "ne": ("!=", np.not_equal),
    "lt": ("<", np.less),
    "le": ("<=", np.less_equal),
    "gt": (">", np.greater),
    "ge": (">=", np.greater_equal),
    "and": ("&", np.bitwise_and),
    "or": ("|", np.bitwise_or),
    "xor": ("^", np.bitwise_xor),
    "shift_left": ("<<", np.left_shift),
    "shift_right_arithmetic": (">>", np.right_shift),
}
_NAMESAKES = """abs acos asin asinh atan ceil cos cosh erf erfc exp exp2 expm1 floor log log1p log2
rsqrt sin sinh sqrt tan tanh"""
_FUNCTIONS = {name: f"torch.{name}({{0}})" for name in _NAMESAKES.split()} | {
    "atan2": "torch.atan2({0}, {1})",
    "cbrt": "cube_root({0})",
    "clamp": "torch.minimum(torch.maximum({1}, {0}), {2})",
    "is_finite": "torch.lt(torch.abs({0}), inf)",
    "logistic": "torch.sigmoid({0})",
    "max": "torch.maximum({0}, {1})",
    "min": "torch.minimum({0}, {1})",
    "neg": "-{0}",
    "not": "~{0}",
    "one_minus_square": "torch.mul(1 + {0}, 1 - {0})",
    "pow": "torch.pow({0}, {1})",
    "rem": "torch.fmod({0}, {1})",
    "sign": "torch.where({0} != {0}, {0}, torch.sign({0}))",
    "square": "{0} * {0}",
}
_LOGIC: dict[str, Any] = {"and": Guards.both, "or": Guards.either, "not": Guards.opposite}
_OF_COMPLEX = {"complex", "imag", "real"}
_OTHERS = {"bitcast_convert_type", "convert_element_type", "integer_pow", "round", "select_n"}
_OTHERS |= {"polynomial"}
ELEMENTWISE = {*_OPERATORS, *_FUNCTIONS, *_OF_COMPLEX, *_OTHERS}


def elementwise(
    guards: Guards, name: str, inputs: Sequence[Any], dtype: Any, params: Any
) -> Number:
    """The result of one of `ELEMENTWISE`."""
    if dtype.kind == "c" or any(isinstance(x, tuple) for x in inputs):
        return _complex(guards, name, inputs, dtype)
    if name == "select_n":
        return _select(guards, *inputs)
    if dtype.kind == "b" and name in _LOGIC:
        return _LOGIC[name](guards, *inputs)
    if inputs[0].dtype.kind == "f" and name in PROPAGATING | COMPARING | {"ne"}:
        return _of_reals(guards, name, inputs, dtype, params)
    y = _real(guards.values, name, inputs, dtype, params)
    wraps = dtype == np.uint32 and y.number is None  # see `named`
    return guards.values.cellwise(f"{{0}} & {2**32 - 1}", [y], dtype) if wraps else y


def _of_reals(guards: Guards, name: str, inputs: Sequence[Value], dtype: Any, params: Any) -> Value:
    x, last = inputs[0], inputs[-1]
    if name == "ne":
        return guards.opposite(_of_reals(guards, "eq", inputs, dtype, params))
    if (name == "eq" and x is last) or (name, last.number) in (("ge", -inf), ("le", inf)):
        return guards.known(x)
    if name == "polynomial" and len(inputs) == 2:
        return last
    condition, bare = guards.unmasked(inputs)
    return guards.masked(condition, _real(guards.values, name, bare, dtype, params))


def _real(values: Values, name: str, inputs: Sequence[Any], dtype: Any, params: Any) -> Value:
    x = inputs[0]
    if name == "div" and dtype.kind != "f":
        return values.cellwise('torch.div({0}, {1}, rounding_mode="trunc")', inputs, dtype)
    if name in _OPERATORS:
        return _operator(values, name, x, inputs[1], dtype)
    if name == "convert_element_type":
        return _convert(values, x, dtype)
    if name == "polynomial":
        *lower, y = inputs[1:]
        for coefficient in reversed(lower):
            y = _operator(values, "add", _operator(values, "mul", y, x, dtype), coefficient, dtype)
        return y
    if name == "clamp" and x.number is not None and inputs[2].number is not None:
        limits = f"{literal(x.number)}, {literal(inputs[2].number)}"
        return values.cellwise(f"torch.clamp({{0}}, {limits})", [inputs[1]], dtype)
    if name == "integer_pow":
        power = params["y"]
        return x if power == 1 else values.cellwise(f"torch.pow({{0}}, {power})", [x], dtype)
    signed = "u" not in (dtype.kind, x.dtype.kind)
    if name == "bitcast_convert_type" and dtype.itemsize == x.dtype.itemsize and signed:
        return values.cellwise(f"{{0}}.view({named(dtype)})", inputs, dtype)
    if name == "round" and params["rounding_method"].name == "TO_NEAREST_EVEN":
        return values.cellwise("torch.round({0})", inputs, dtype)
    if name == "neg" and x.number is not None:
        return values.constant(-x.number, dtype)
    if name == "neg" and x.kind == "neg":
        return x.inputs[0]
    if name not in _FUNCTIONS:
        raise NotImplementedError("with these settings")
    return values.cellwise(_FUNCTIONS[name], inputs, dtype, name)


def _operator(values: Values, name: str, a: Value, b: Value, dtype: Any) -> Value:
    symbol, compute = _OPERATORS[name]
    if a.number is not None and b.number is not None:
        with np.errstate(all="ignore"):
            return values.constant(compute(a.number, b.number), dtype)
    if name in ("add", "mul", "and", "or"):
        a, b = sorted((a, b), key=lambda x: (x.number is not None, x.serial))
    if (name in ("mul", "div") and b.number == 1) or (name in ("add", "sub") and b.number == 0):
        return a
    kind = name * (a.dtype.kind == "f")
    if kind == "mul" and b.number == -1:
        return _real(values, "neg", [a], dtype, {})
    if kind in ("add", "sub") and b.kind == "neg":
        return _operator(values, "add" if kind == "sub" else "sub", a, b.inputs[0], dtype)
    if kind == "add" and a.kind == "neg" and b.number is None:
        return _operator(values, "sub", b, a.inputs[0], dtype)
    if kind in ("mul", "div") and a.kind == "neg" and b.number is not None:
        return _operator(values, name, a.inputs[0], values.constant(-b.number, dtype), dtype)
    # With a Python number above the line, PyTorch would multiply by a reciprocal.
    if b.number is None:
        return values.cellwise(f"{{0}} {symbol} {{1}}", [a, b], dtype, kind)
    return values.cellwise(f"{{0}} {symbol} {literal(b.number)}", [a], dtype, kind)


def _select(guards: Guards, which: Value, *cases: Value) -> Value:
    if which.number is not None:
        return cases[int(which.number)]
    if which.dtype == bool:
        return guards.where(which, *cases[::-1])
    chosen = cases[0]
    for number, case in enumerate(cases[1:], 1):
        reached = guards.values.cellwise(f"{{0}} >= {number}", [which], np.dtype(bool))
        chosen = guards.where(reached, case, chosen)
    return chosen


def _convert(values: Values, x: Value, dtype: Any) -> Value:
    if x.dtype == dtype:
        return x
    if x.dtype.kind == "f" and dtype.kind in "iu":  # XLA saturates, and makes NaN zero
        low, above = np.iinfo(dtype).min, x.dtype.type(np.iinfo(dtype).max + 1)
        limits = f"{float(low)}, {float(np.nextafter(above, x.dtype.type(0)))}"
        x = values.cellwise(f"torch.clamp(torch.nan_to_num({{0}}), {limits})", [x], x.dtype)
    if x.number is not None:
        return values.constant(x.number, dtype)
    return values.cellwise(f"{{0}}.to({named(dtype)})", [x], dtype)


def _complex(guards: Guards, name: str, inputs: Sequence[Any], dtype: Any) -> Number:
    part = np.finfo(dtype).dtype if dtype.kind == "c" else dtype

    def real(name: str, *parts: Value) -> Any:
        return elementwise(guards, name, parts, part, {})

    z = inputs[0]
    if name in _OF_COMPLEX:
        return (z, inputs[1]) if name == "complex" else z[name == "imag"]
    if name == "convert_element_type" and dtype.kind in "cf":
        x, y = z if isinstance(z, tuple) else (z, guards.values.constant(0, part))
        return (real(name, x), real(name, y)) if dtype.kind == "c" else real(name, x)
    if name == "select_n":
        return real(name, z, *(w[0] for w in inputs[1:])), real(
            name, z, *(w[1] for w in inputs[1:])
        )
    if name in ("add", "sub", "neg"):
        return real(name, *(w[0] for w in inputs)), real(name, *(w[1] for w in inputs))
    if name not in ("eq", "ne", "mul"):
        raise NotImplementedError("on complex numbers")
    (a, b), (c, d) = inputs
    if name != "mul":
        return real("and" if name == "eq" else "or", real(name, a, c), real(name, b, d))
    return (
        real("sub", real("mul", a, c), real("mul", b, d)),
        real("add", real("mul", a, d), real("mul", b, c)),
    )
