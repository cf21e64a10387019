"""Rebuild teos_jax/data/salinity_atlas.npz from the source distribution of gsw 3.6.23.

pip download --no-deps --no-binary gsw gsw==3.6.23
python teos_jax/data/build_atlas.py gsw-3.6.23.tar.gz
"""

import re
import sys
import tarfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

HEADER = "gsw-3.6.23/src/c_gsw/gsw_saar_data.h"
TARGET = Path(__file__).with_name("salinity_atlas.npz")
GRID = (91, 45, 45)  # longitude, latitude, pressure
ARRAYS = {
    "lon": ("longs_ref", GRID[0]),
    "lat": ("lats_ref", GRID[1]),
    "p": ("p_ref", GRID[2]),
    "level_count": ("ndepth_ref", GRID[:2]),
    "SAAR": ("saar_ref", GRID),
    "deltaSA": ("delta_sa_ref", GRID),
}


def read_array(source: str, name: str) -> NDArray[np.float64]:
    (body,) = re.findall(rf"\b{name}\[\d+\] = \{{(.*?)\}}", source, re.DOTALL)
    return np.array([float(number) for number in body.split(",") if number.strip()])


def main(archive: str) -> None:
    with tarfile.open(archive) as tar:
        header = tar.extractfile(HEADER)
        source = header.read().decode() if header else sys.exit(f"{HEADER} is not a file")
    arrays = {key: read_array(source, name).reshape(shape) for key, (name, shape) in ARRAYS.items()}
    np.savez_compressed(TARGET, allow_pickle=False, **arrays)
    print(f"Wrote {TARGET} ({TARGET.stat().st_size / 1e6:.1f} MB)")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
