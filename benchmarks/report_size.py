"""What it takes to read a year's cube: python benchmarks/report_size.py [FILE.h5]"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

OPEN = "import sys, festivpy; results = festivpy.open_results(sys.argv[1]); "
TASKS = {
    "summary": OPEN + "results.summary()",
    "audit": OPEN + "print(results.check())",
    "read lmp": OPEN + "results.binding(results.stages[-1])['lmp'].to_numpy()",
}


def measure(name: str, *arguments: str | Path) -> None:
    """In a process of its own, so that imports count and the peak is this task's."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    seconds, cpu_s = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"{name:9} {seconds:6.1f} s ({cpu_s:.1f} s of CPU), peak {peak_mb:,.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cube", nargs="?", type=Path, default=Path("out/year.h5"))
    cube = parser.parse_args().cube
    if not cube.is_file():
        year = f"festivpy run rts-gmlc --start 2020-01-01 --days 366 --out {cube}"
        print(f"Skipped: there is no {cube}. Make it with\n  {year}")
        return
    print(f"{cube}: {cube.stat().st_size / 1e6:,.0f} MB")
    with TemporaryDirectory() as folder:
        out = Path(folder, "report.html")
        measure("report", "-m", "festivpy", "report", cube, "--out", out)
        print(f"{'':9} {out.stat().st_size / 1e6:6.1f} MB (a year's targets: 60 s and 15 MB)")
    for name, code in TASKS.items():
        measure(name, "-c", code, cube)


if __name__ == "__main__":
    main()
