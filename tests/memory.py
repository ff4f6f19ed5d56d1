"""Peak memory, which a subprocess must not inherit as it does with getrusage."""

import ctypes
import re
import subprocess
import sys
from pathlib import Path


def _status_kb(name):
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def peak_growth_mb(call):
    """How far the process rose above its size at the start, and what the call returned."""
    ctypes.CDLL(None).malloc_trim(0)  # or memory that was freed earlier would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")
    before = _status_kb("VmRSS")
    value = call()
    return (_status_kb("VmHWM") - before) / 1024, value


def growth_in_new_process_mb(setup, expression):
    """`expression` must be true."""
    script = f"""
import chordal, memory, samples
{setup}
growth, value = memory.peak_growth_mb(lambda: {expression})
assert value
print(growth)
"""
    return float(subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parent))
