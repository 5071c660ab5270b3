"""What it takes to read the cube that year.py leaves."""

import sys

import measuring

READ = "import sys, festivpy; festivpy.open_results(sys.argv[1]).binding('rted').lmp.to_numpy()"


def main() -> None:
    cube, report = measuring.cube("year"), measuring.OUT / "year.html"
    if not cube.is_file():
        print(f"skipped: there is no {cube}; year.py makes it")
        return
    built = measuring.cli("report", cube, "--out", report, "--overwrite")
    print(f"report: {built}, {report.stat().st_size / 1e6:.1f} MB (target: 60 s, 15 MB)")
    print(f"summary: {measuring.cli('show', cube)} (target: 1 GB)")
    print(f"audit: {measuring.cli('check', cube)} (target: 1 GB)")
    print(f"every LMP: {measuring.run(sys.executable, '-c', READ, cube)} (target: 1 GB)")


if __name__ == "__main__":
    main()
