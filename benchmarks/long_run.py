"""The memory of one long chain on Smets-Wouters, as it goes. Linux only.

DSGE_MOD=../DSGE_mod python -m benchmarks.long_run 1000000
"""

import re
import sys
import tempfile
import threading
import time
from pathlib import Path

from tests.estimation.cases import smets_wouters


def megabytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) >> 10


def main(draws):
    case, settings = smets_wouters(), {"presample": 0, "initial": "stationary", "workers": 1, "progress": False}
    mode = case.economy.estimate(case.data, sampler="mode", starts=1, **settings).mode
    readings, done = [], threading.Event()

    def watch():
        while not done.wait(1):
            readings.append(megabytes("VmRSS"))

    threading.Thread(target=watch, daemon=True).start()
    started = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        case.economy.estimate(case.data, mode=mode, chains=1, draws=draws, out=Path(folder) / "run", **settings)
    done.set()
    tenths = [readings[len(readings) * tenth // 10] for tenth in range(10)] if readings else []
    print(f"{draws:,} draws in {time.process_time() - started:.0f} CPU seconds")
    print(f"MB in each tenth of the run: {tenths}; peak {megabytes('VmHWM')}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
