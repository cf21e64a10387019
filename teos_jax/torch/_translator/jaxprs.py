"""Read jaxprs. They are not a stable interface, so what is not recognised is refused by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np

from teos_jax._xla.graph import CALL
from teos_jax.torch._translator.arithmetic import ELEMENTWISE, Number, elementwise
from teos_jax.torch._translator.arrays import REARRANGING, RULES, Step
from teos_jax.torch._translator.guards import Guards
from teos_jax.torch._translator.parameters import refuse_unknown
from teos_jax.torch._translator.stages import for_busy_columns
from teos_jax.torch._translator.values import Body, Value, Values, argument, needed, spelt

_SYNONYMS = {"add_any": "add", "lt_to": "lt", "le_to": "le", "scatter_add": "scatter-add"}
_IDENTITIES = {"copy", "copy_p", "device_put", "name", "optimization_barrier", "stop_gradient"}
_CALLS = {"checkpoint", "closed_call", "eval_jaxpr", "jit", "remat2"}
_CALLS |= {"custom_jvp_call", "custom_vjp_call"}  # whose rules have been applied by now
_LOOPS = {"cond", "scan", "while", "reduce"}
_TRANSLATED = {*ELEMENTWISE, *RULES, *_IDENTITIES, *_CALLS, *_LOOPS, CALL, "broadcast_in_dim"}
_TRANSLATED |= {"call_hi_primitive", "custom_linear_solve", "empty", "empty2", "platform_index"}
_SHORT_LOOP = 12  # trips, which `torch.compile` may write out


class Reader:
    """Gives the values that a jaxpr computes, with its calls written out."""

    def __init__(self) -> None:
        self.values = Values()
        self._guards = Guards(self.values)
        self._traced: dict[Any, Any] = {}
        self._called: dict[Any, list[Number]] = {}

    def read(self, closed: Any, inputs: Sequence[Number]) -> list[Any]:
        """The results for these inputs."""
        jaxpr = getattr(closed, "jaxpr", closed)
        constants = map(self._constant, getattr(closed, "consts", ()), jaxpr.constvars)
        known = dict(zip([*jaxpr.constvars, *jaxpr.invars], [*constants, *inputs], strict=True))

        def look_up(atoms: Any) -> list[Number]:
            return [self._constant(x.val, x) if hasattr(x, "val") else known[x] for x in atoms]

        for step in jaxpr.eqns:
            operands = look_up(step.invars)
            try:
                results = self._step(step, operands)
            except NotImplementedError as detail:
                fault = f"JAX's `{step.primitive.name}` {detail}".strip()
                results = [_parts(partial(_missing, fault), x.aval) for x in step.outvars]
            known.update(zip(step.outvars, results, strict=True))
        return look_up(jaxpr.outvars)

    def _constant(self, value: Any, atom: Any) -> Number:
        array, dtype = np.asarray(value), atom.aval.dtype
        if dtype == jax.dtypes.float0:
            return _missing("the slope of an integer", atom.aval.shape, dtype)
        if dtype.kind != "c":
            return self.values.constant(array, dtype)
        real, imag = (
            self.values.constant(x, np.finfo(dtype).dtype) for x in (array.real, array.imag)
        )
        return real, imag

    def _step(self, step: Any, inputs: list[Any]) -> Sequence[Number]:
        name, params = _SYNONYMS.get(step.primitive.name, step.primitive.name), step.params
        if name in _TRANSLATED:
            refuse_unknown(name, params)
        if name in ELEMENTWISE:
            return [elementwise(self._guards, name, inputs, step.outvars[0].aval.dtype, params)]
        if name in _IDENTITIES:
            return inputs
        if name in _CALLS:
            return self.read(params.get("jaxpr") or params["call_jaxpr"], inputs)
        if name == CALL:
            return self._expanded(
                params["call"], lambda *x: params["call"].evaluate(x), step, inputs
            )
        if name == "call_hi_primitive":
            return self._expanded(step, partial(step.primitive.to_lojax, **params), step, inputs)
        if name == "custom_linear_solve":
            before, count = sum(params["const_lengths"][:2]), params["const_lengths"].solve
            own = [*inputs[before : before + count], *inputs[sum(params["const_lengths"]) :]]
            return self.read(params["jaxprs"].solve, own)
        if name == "platform_index" and None in params["platforms"]:
            return [self._constant(params["platforms"].index(None), step.outvars[0])]
        if name == "cond" and None in (platforms := params.get("branches_platforms") or ()):
            # The forms for accelerators, which loop least.
            return self.read(params["branches"][platforms.index(None)], inputs[1:])
        if name in _LOOPS:
            return getattr(self, f"_{name}")(step, inputs)
        if name in ("empty", "empty2"):
            return [self._constant(0, step.outvars[0])]
        if name == "broadcast_in_dim":
            return [jax.tree.map(partial(self._broadcast, step), inputs[0])]
        if name in REARRANGING:
            return [
                jax.tree.map(
                    lambda x: self._on_arrays(name, step, [x])[0] if x.shape else x, inputs[0]
                )
            ]
        if name not in RULES or any(isinstance(x, tuple) for x in inputs):
            raise NotImplementedError("on complex numbers" * (name in RULES))
        return self._on_arrays(name, step, inputs)

    def _expanded(self, key: Any, function: Callable[..., Any], step: Any, inputs: Any) -> Any:
        """A primitive that stands for a function of others."""
        key = key, *(x.aval for x in step.invars)
        if key not in self._traced:
            types = (jax.ShapeDtypeStruct(x.shape, x.dtype, weak_type=x.weak_type) for x in key[1:])
            self._traced[key] = jax.make_jaxpr(function)(*types)
        if (call := (key, *inputs)) not in self._called:
            self._called[call] = self.read(self._traced[key], inputs)
        return self._called[call]

    def _broadcast(self, step: Any, x: Value) -> Value:
        """Only the new axes are added. Whatever needs their length expands them."""
        if not x.shape:
            return x
        axes, rank = step.params["broadcast_dimensions"][-len(x.shape) :], step.outvars[0].aval.ndim
        sizes = dict(zip(axes, x.shape, strict=True))
        index = ", ".join(":" if i in axes else "None" for i in range(rank))
        shape = tuple(sizes.get(i, 1) for i in range(rank))
        return x if shape == x.shape else self.values.of(f"{{0}}[{index}]", [x], shape, x.dtype)

    def _on_arrays(self, name: str, step: Any, inputs: Sequence[Value]) -> list[Value]:
        first = step.outvars[0].aval
        if name == "concatenate" and (rolled := self._as_a_roll(inputs, step.params["dimension"])):
            return [rolled]
        shapes, numbers = [x.aval.shape for x in step.invars], [x.number for x in inputs]
        template = RULES[name](Step(shapes, numbers, first.shape, first.dtype, step.params))
        broadcast = self._at_full_shape(inputs, step.invars)
        if step.primitive.multiple_results:
            return self._unpacked(self.values.of(template, broadcast, (), None), step)
        dtype = inputs[0].dtype if name in REARRANGING else first.dtype

        def cut(x: Value) -> Value:
            x = self.values.broadcast(x, shapes[0])
            return self.values.of(template, [x, *broadcast[1:]], first.shape, x.dtype)

        if name == "slice" or (name == "gather" and template.startswith("Rows")):
            return [self._guards.through(cut, inputs[0])]
        kind = "into zeros" * bool(name == "scatter-add" and numbers[0] == 0)
        return [self.values.of(template, broadcast, first.shape, dtype, kind=kind)]

    def _as_a_roll(self, parts: Sequence[Value], axis: int) -> Value | None:
        """The two parts of a split, the other way round. Inductor fuses a roll, but no join."""
        sources = {source for part in parts for source in part.inputs}
        if [part.template for part in parts] != ["{0}[1]", "{0}[0]"] or len(sources) != 1:
            return None
        (split,), lengths = sources, [part.shape[axis] for part in parts]
        if split.template != f"torch.split({{0}}, {spelt(lengths[::-1])}, {axis})":
            return None
        (x,) = split.inputs
        return self.values.of(f"{{0}}.roll({spelt(lengths[0])}, {axis})", [x], x.shape, x.dtype)

    def _scan(self, step: Any, inputs: list[Number]) -> list[Any]:
        params = step.params
        if "ft_in" in params:
            fixed, carried, _ = map(len, map(list, params["ft_in"].update(inputs).unpack()))
        else:
            fixed, carried = params["num_consts"], params["num_carry"]
        if params["length"] == 0:
            none = (self._constant(0, x) for x in step.outvars[carried:])
            return [*inputs[fixed : fixed + carried], *none]
        moving = [
            self._at_full_shape(inputs[part], step.invars[part])
            for part in (slice(fixed, fixed + carried), slice(fixed + carried, None))
        ]
        groups = [jax.tree.leaves(inputs[:fixed]), *moving]
        last = f"{spelt(params['length'])}, reverse={params['reverse']}"
        return self._loop("scan", [self._body(params["jaxpr"], inputs[:fixed])], groups, last, step)

    def _while(self, step: Any, inputs: list[Number]) -> list[Any]:
        params = step.params
        first, both = params["cond_nconsts"], params["cond_nconsts"] + params["body_nconsts"]
        fixed = inputs[:first], inputs[first:both]
        bodies = list(map(self._body, (params["cond_jaxpr"], params["body_jaxpr"]), fixed))
        if bodies[0].results[0].shape:
            raise NotImplementedError("with a condition for each cell")
        groups = [
            *map(jax.tree.leaves, fixed),
            self._at_full_shape(inputs[both:], step.invars[both:]),
        ]
        if narrowing := for_busy_columns(bodies[0], bodies[1], len(groups[1])):
            test, own = narrowing
            return self._loop("while_busy", [test, bodies[1]], groups, str(own), step)
        return self._loop("while_loop", bodies, groups, "", step)

    def _cond(self, step: Any, inputs: list[Any]) -> list[Any]:
        bodies = [self._body(branch, inputs[1:]) for branch in step.params["branches"]]
        return self._loop("switch", bodies, [inputs[:1], jax.tree.leaves(inputs[1:])], "", step)

    def _reduce(self, step: Any, inputs: list[Number]) -> list[Any]:
        body, half = self._body(step.params["jaxpr"], []), len(inputs) // 2
        if not all(x.cellwise for x in needed(body.results)):
            raise NotImplementedError("with more than arithmetic in it")
        groups = [
            self._at_full_shape(inputs[:half], step.invars[:half]),
            jax.tree.leaves(inputs[half:]),
        ]
        return self._loop("reduced", [body], groups, spelt(step.params["dimensions"]), step)

    def _body(self, closed: Any, fixed: Sequence[Number]) -> Body:
        """A function of what stays the same in a loop, and of the rest."""
        jaxpr = getattr(closed, "jaxpr", closed)
        same = jax.tree.map(lambda x: argument(x.shape, x.dtype), list(fixed))
        rest = [_parts(argument, x.aval) for x in jaxpr.invars[len(fixed) :]]
        inner = jax.tree.map(lambda x, y: y if x.number is None else x, list(fixed), same)
        results = self._at_full_shape(self.read(closed, [*inner, *rest]), jaxpr.outvars)
        return Body(jax.tree.leaves([same, rest]), results)

    def _loop(self, name: str, bodies: list[Body], groups: Any, last: str, step: Any) -> list[Any]:
        places = iter(range(sum(map(len, groups))))
        lists = (f"[{', '.join(f'{{{next(places)}}}' for _ in group)}]" for group in groups)
        parts = [*(f"{{body{i}}}" for i in range(len(bodies))), *lists, last]
        template, inputs = f"{name}({', '.join(filter(None, parts))})", jax.tree.leaves(groups)
        call = self.values.of(template, inputs, (), None, bodies=tuple(bodies), long=_is_long(step))
        return self._unpacked(call, step)

    def _at_full_shape(self, inputs: Sequence[Number], atoms: Any) -> list[Value]:
        return [
            self.values.broadcast(part, atom.aval.shape)
            for x, atom in zip(inputs, atoms, strict=True)
            for part in jax.tree.leaves(x)
        ]

    def _unpacked(self, results: Value, step: Any) -> list[Any]:
        places = iter(range(2 * len(step.outvars)))

        def pick(shape: Any, dtype: Any) -> Value:
            return self.values.of(f"{{0}}[{next(places)}]", [results], shape, dtype)

        return [_parts(pick, x.aval) for x in step.outvars]


def _parts(make: Callable[[Any, Any], Value], aval: Any) -> Number:
    """A value of this type, or two for a complex one."""
    if getattr(aval.dtype, "kind", "") != "c":
        return make(aval.shape, aval.dtype)
    part = np.finfo(aval.dtype).dtype
    return make(aval.shape, part), make(aval.shape, part)


def _is_long(loop: Any) -> bool:
    """Whether the data, or their size, set the number of trips."""
    if loop.primitive.name == "reduce":
        shape = loop.invars[0].aval.shape
        return any(jax.export.is_symbolic_dim(shape[i]) for i in loop.params["dimensions"])
    trips = loop.params.get("length")
    return trips is None or jax.export.is_symbolic_dim(trips) or trips > _SHORT_LOOP


def _missing(fault: str, shape: Any, dtype: Any) -> Value:
    return Value("", (), shape, dtype, fault=fault)
