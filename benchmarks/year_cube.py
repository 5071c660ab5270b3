"""What it takes to read the cube that year.py leaves."""

import sys

import measuring
from pages import table

import festivpy

READ = "import sys, festivpy; festivpy.open_results(sys.argv[1]).binding('rted').lmp.to_numpy()"


def main() -> None:
    cube, report = measuring.cube("year"), measuring.OUT / "year.html"
    if not cube.exists():
        sys.exit(f"there is no {cube}; year.py makes it")
    with festivpy.open_results(cube) as results:
        highest = results.prices(by="system").iloc[:, 0].idxmax()
    built = measuring.cli("report", cube, "--out", report, "--overwrite")
    reading = {
        f"The report, of {report.stat().st_size / 1e6:.1f} MB": built,
        "The summary": measuring.cli("show", cube),
        "The audit, which passes": measuring.cli("check", cube),
        "Reading every real-time LMP": measuring.run(sys.executable, "-c", READ, cube),
        "Explaining the highest of them": measuring.cli("explain", cube, "--time", highest),
    }
    header = (f"With its {cube.stat().st_size / 1e6:,.0f} MB cube", "Time", "Peak memory")
    print(table(header, [(what, *run.cells()) for what, run in reading.items()]))


if __name__ == "__main__":
    main()
