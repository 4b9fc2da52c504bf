"""Run each benchmark in a process of its own, so that its peak memory is its own."""

import os
import platform
import sys
from pathlib import Path

from tests.benchmarks._measure import measure

known = sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))
wanted = sys.argv[1:] or known
if not set(wanted) <= set(known):
    raise SystemExit(f"The benchmarks are: {' '.join(known)}")
print(f"{os.cpu_count()} cores, Python {platform.python_version()}")
failed = False
for name in wanted:
    print(f"\n== {name}", flush=True)
    script = f"from tests.benchmarks.{name} import run; run()"
    cost = measure([sys.executable, "-c", script], quiet=False)
    print(f"({cost.wall_s:.0f} s in all; its processes together took up to {cost.peak_mb:.0f} MB)")
    failed |= cost.status != 0
raise SystemExit(failed)
