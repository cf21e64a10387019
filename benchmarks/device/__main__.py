"""python -m benchmarks.device --help"""

import sys

from benchmarks.device.command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
