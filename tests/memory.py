"""Peak memory, which a subprocess must not inherit as it does with getrusage."""

import ctypes
import re
import subprocess
import sys
import threading
from pathlib import Path


def _status_kb(name):
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _reset_peak():
    """Whether this system lets a process forget its peak so far."""
    # Without this, memory that was freed earlier would be reused unseen.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def sampled_growth_mb(call):
    """On any system, but blind to a peak that lasts only a few milliseconds."""
    import psutil

    process, ended = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not ended.wait(0.001):
            sizes.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        value = call()
    finally:
        ended.set()
        watcher.join()
    return (max(*sizes, process.memory_info().rss) - sizes[0]) / 2**20, value


def peak_growth_mb(call):
    """How far the process rose above its size at the start, and what the call returned."""
    if not _reset_peak():
        return sampled_growth_mb(call)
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
