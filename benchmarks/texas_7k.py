"""The 6,717-bus day-ahead market with six reserve zones.

The time covers reading, clustering the zones, the energy-only run that sets the reserve offers,
the market itself and writing the cube.
"""

import argparse
from pathlib import Path

import measuring

SCENARIO = Path(__file__).parent / "texas-7k.toml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variant", nargs="?", default="ns-nc")
    variant = parser.parse_args().variant
    if not all((measuring.SHARED_DATA / name).is_dir() for name in ("texas-7k", "ercot-2018")):
        print(f"skipped: needs texas-7k and ercot-2018 in {measuring.SHARED_DATA}")
        return
    day = measuring.simulate(SCENARIO, f"texas-7k-{variant}", f"--variant={variant}")
    print(f"{variant}: {day} (target: 900 s, 6 GB)")
    print(measuring.stage_lines(day.json()), day.json()["cost"], sep="\n")
    print(measuring.audit(f"texas-7k-{variant}"))


if __name__ == "__main__":
    main()
