import resource
import sys


def peak_megabytes():
    """The most resident memory that this process has had."""
    if sys.platform == "linux":  # ru_maxrss would include the parent's
        with open("/proc/self/status") as status:
            return (
                next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024e-6
            )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1e-6
