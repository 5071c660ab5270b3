"""4 days against 40, one job against two, and the share of the time outside the solver."""

import argparse

import measuring

import festivpy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="2020-07-10")
    start = f"--start={parser.parse_args().start}"
    short = measuring.simulate("rts-gmlc", "4-days", start, "--days=4")
    long = measuring.simulate("rts-gmlc", "40-days", start, "--days=40")
    print(f"4 days: {short}; 40 days: {long}")
    print(f"time {long.seconds / short.seconds:.1f}× (linear: 10×)", end=", ")
    print(f"peak memory {long.peak_gb / short.peak_gb:.2f}× (target: 1.3×)")
    dispatches = festivpy.open_results(measuring.cube("40-days")).runs("rted")["seconds"]
    by_ten_days = 1e3 * dispatches.to_series().resample("10D").median()
    print("median dispatch by ten days:", ", ".join(f"{ms:.2f} ms" for ms in by_ten_days))
    print(measuring.stage_lines(long.json()))
    in_solver_s = sum(stage["solver_seconds"] for stage in long.json()["stages"].values())
    print(f"outside the solver: {1 - in_solver_s / long.seconds:.1%} (target: under 25%)")

    split = measuring.simulate("rts-gmlc", "40-days-split", start, "--days=40", "--jobs=2")
    change = split.json()["cost"]["total"] / long.json()["cost"]["total"] - 1
    print(f"two jobs: {split}, {long.seconds / split.seconds:.2f}× faster (target: 1.5×)", end=", ")
    print(f"cost {change:+.3%} (target: within 0.5%)")
    print(measuring.audit("40-days-split"))


if __name__ == "__main__":
    main()
