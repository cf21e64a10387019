"""Measure, then rewrite the tables and charts of the docs.

python -m benchmarks               all but those in PyTorch; about 25 minutes and 8 GB
python -m benchmarks headline      only the named parts
python -m benchmarks report        no measuring
"""

import json
import os
import platform
import re
import sys
from pathlib import Path

import gsw
import jax

from benchmarks import (
    accessor,
    accuracy,
    budgets,
    drop_in,
    jobs,
    models,
    pytorch,
    speed,
    stabilising,
    starts,
    training,
)
from benchmarks.charts import draw
from benchmarks.tables import write

RESULTS = Path(__file__).with_name("results.json")
PARTS = {
    part.__name__: part
    for part in (
        *(speed.headline, speed.gradients, speed.columns, speed.sizes, speed.importing),
        *(speed.rivals, speed.every_function, drop_in.drop_in, accuracy.fits, accuracy.float32),
        *(
            accessor.accessor,
            budgets.budgets,
            jobs.jobs,
            models.model_output,
            stabilising.stabilising,
            starts.starts,
            training.training,
            pytorch.pytorch,
            training.training_in_torch,
        ),
    )
}


def machine():
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    vectors = " with AVX-512" if "avx512f" in text else " without AVX-512" * ("avx2" in text)
    return (
        f"{os.cpu_count()} cores of {model.group(1) if model else platform.machine()}{vectors}, "
        f"JAX device `{jax.devices()[0].device_kind}`, jax {jax.__version__}, gsw {gsw.__version__}"
    )


def main(names):
    if not set(names) <= {*PARTS, "report"}:
        sys.exit(f"{__doc__}\nThe parts are: {', '.join(PARTS)}")
    jax.config.update("jax_enable_x64", True)
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    for name in (name for name in names if name != "report"):
        print(f"Measuring {name}", flush=True)
        results |= {
            name: PARTS[name](),
            "machines": results.get("machines", {}) | {name: machine()},
        }
        text = json.dumps(results, indent=0)
        RESULTS.write_text(re.sub(r"\d+\.\d{5,}(e-?\d+)?", lambda m: f"{float(m[0]):.4g}", text))
    results = json.loads(RESULTS.read_text())
    print(write(results, names))
    draw(results)


if __name__ == "__main__":
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # subprocesses share a GPU
    main(sys.argv[1:] or [name for name in PARTS if "torch" not in name])
