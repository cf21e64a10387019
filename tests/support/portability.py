import re

import jax


def assert_lowers_for_accelerators(function, *args):
    """It exports for GPU and TPU with no call to the host and, x64 being on, no float64."""
    exported = jax.export.export(jax.jit(function), platforms=["cuda", "tpu"])(*args)
    module = exported.mlir_module()
    assert "stablehlo." in module
    assert not re.search("callback|infeed|outfeed|stablehlo.send|custom_call", strip_names(module))
    # A Python number enters as a float64 scalar, which is converted before anything uses it.
    assert not re.search(r"[x<]complex<f64|xf64>", strip_names(module))
    assert not re.search(r"stablehlo\.(?!constant|convert).*f64", strip_names(module))
    return exported


def strip_names(module):
    """Source locations and the bytes of constants may hold any word."""
    return re.sub(r'(?m)^#loc.*$|"0x[0-9A-F]*"', "", module)


def assert_no_collective(compiled, but_to_stop=False):
    """Devices that share a loop may have to agree on when to stop it, which takes a single flag."""
    text = compiled.as_text()
    if but_to_stop:
        text = re.sub(r"= (pred|[su]32)\[\] all-reduce\(.*|%all-reduce[\w.-]*", "", text)
    assert not re.search(r"all-(gather|reduce|to-all)|collective-|reduce-scatter", text)
