"""The parameters of each primitive that its rule reads, or that cannot change a result.

A later JAX may add one that does. Unless that is None, the primitive is then refused.
"""

from collections.abc import Mapping
from typing import Any

# Where an array lies, and how closely to compute an elementary function.
_HARMLESS = {"accuracy", "memory_space", "out_sharding", "sharding", "weak_type"}
_INDEXING = "dimension_numbers indices_are_sorted mode unique_indices"
_KNOWN = {
    "argmax argmin": "axes index_dtype",
    "bitcast_convert_type convert_element_type": "new_dtype",
    "broadcast_in_dim": "broadcast_dimensions shape",
    "call_hi_primitive": "_prim",
    "checkpoint remat2": "differentiated jaxpr policy prevent_cse",
    "closed_call eval_jaxpr": "call_jaxpr jaxpr",
    "concatenate": "dimension",
    "cond": "branches branches_platforms",
    "cummax cumsum": "axis reverse",
    "custom_jvp_call": "call_jaxpr jvp_jaxpr_fun num_consts symbolic_zeros",
    "custom_linear_solve": "const_lengths jaxprs",
    "custom_vjp_call": "bwd call_jaxpr fwd_jaxpr_thunk num_consts out_trees symbolic_zeros",
    "device_put": "copy_semantics devices srcs",
    "dim_as_value": "dim",
    "dot_general": "dimension_numbers precision preferred_element_type",
    "dynamic_slice": "slice_sizes",
    "empty empty2": "dtype shape",
    "gather": f"{_INDEXING} fill_value slice_sizes",
    "integer_pow": "y",
    "iota": "dimension dtype shape",
    "jit": "compiler_options_kvs ctx_mesh donated_invars in_layouts in_shardings inline jaxpr "
    "keep_unused name out_layouts out_shardings",
    "name": "name",
    "pad": "padding_config",
    "platform_index": "platforms",
    "polynomial": "unroll",
    "reduce": "computation dimensions jaxpr",
    "reduce_and reduce_max reduce_min reduce_or reduce_sum": "axes",
    "reshape": "dimensions new_sizes",
    "rev squeeze": "dimensions",
    "round": "rounding_method",
    "scan": "ft_in ft_out jaxpr length num_carry num_consts reverse unroll",
    "scatter-add": f"{_INDEXING} update_consts update_jaxpr",
    "slice": "limit_indices start_indices strides",
    "split": "axis sizes",
    "stack unstack": "axis",
    "teos_jax_cells": "call",
    "transpose": "permutation",
    "while": "body_jaxpr body_nconsts cond_jaxpr cond_nconsts",
}
_OF_EACH = {name: set(x.split()) for names, x in _KNOWN.items() for name in names.split()}


def refuse_unknown(primitive: str, params: Mapping[str, Any]) -> None:
    """Raise if the translation would pass over a parameter that it does not understand."""
    given = {name for name, value in params.items() if value is not None}
    if unknown := given - _HARMLESS - _OF_EACH.get(primitive, set()):
        raise NotImplementedError(f"with the parameter `{min(unknown)}`")
