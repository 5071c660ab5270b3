"""5,000 scenarios of an RTS-GMLC day in the simple real-time model, for both products."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import festivpy
from festivpy import study

SCENARIOS = 5000


def main() -> None:
    scenario = festivpy.load_scenario("rts-flexibility", start="2020-07-10", days=1)
    with TemporaryDirectory() as folder:
        cubes = {name: Path(folder, f"{name}.h5") for name in ("ir", "fo")}
        for name, cube in cubes.items():
            festivpy.simulate(scenario.variant(name), cube).close()
        began = time.perf_counter()
        study.replay(cubes, scenarios=SCENARIOS)
        seconds = time.perf_counter() - began
    print(f"{SCENARIOS:,} scenarios of a day take {seconds:.0f} s for both products.")


if __name__ == "__main__":
    main()
