"""Measure, then rewrite the tables and the chart of the docs.

python -m benchmarks               all the parts but those in PyTorch; needs gcc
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
    accuracy,
    budgets,
    drop_in,
    jobs,
    observations,
    pytorch,
    speed,
    starts,
    training,
)
from benchmarks.charts import draw
from benchmarks.tables import write

RESULTS = Path(__file__).with_name("results.json")
PARTS = {
    part.__name__: part
    for part in (
        *(speed.headline, speed.large, speed.beside_c, speed.every_function),
        *(jobs.jobs, drop_in.drop_in),
        *(starts.one_cast, pytorch.pytorch, training.training, training.training_in_torch),
        *(accuracy.fits, accuracy.float32, budgets.budgets, observations.observations),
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
