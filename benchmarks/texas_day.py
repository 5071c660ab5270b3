"""One texas-nsr day per variant, into out/texas-<variant>.h5. Needs the `texas` extra."""

import argparse

import measuring

VARIANTS = ("none", "baseline", "dynamic")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variant", nargs="?", choices=VARIANTS, help="default: all")
    chosen = parser.parse_args().variant
    for variant in [chosen] if chosen else VARIANTS:
        day = measuring.simulate("texas-nsr", f"texas-{variant}", f"--variant={variant}")
        print(f"{variant}: {day} (target: 120 s, 3 GB)")
        print(measuring.stage_lines(day.json()))
        shed_mwh = day.json()["energy_mwh"]["shed"]
        print(f"  {shed_mwh:.3f} MWh shed. {measuring.audit(f'texas-{variant}')}", flush=True)


if __name__ == "__main__":
    main()
