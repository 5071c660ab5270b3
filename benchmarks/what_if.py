"""RTS-GMLC with monthly fuel prices and dispatchable hydro, against the same days without."""

import argparse
import resource

import measuring

# Synthetic, in $/MMBtu: a seasonal swing around the data's own prices
PRICES = {
    "ng": (4.7, 4.5, 4.0, 3.6, 3.4, 3.5, 3.8, 4.0, 3.6, 3.5, 3.9, 4.4),
    "coal": (2.2, 2.2, 2.1, 2.1, 2.0, 2.0, 2.1, 2.2, 2.1, 2.1, 2.1, 2.2),
}


def price_options() -> list[str]:
    measuring.OUT.mkdir(exist_ok=True)
    options = []
    for fuel, prices in PRICES.items():
        path = measuring.OUT / f"what-if-{fuel}.csv"
        rows = [f"2020-{month:02},{price}\n" for month, price in enumerate(prices, 1)]
        path.write_text("".join(["month,price\n", *rows]))
        options.append(f"--set=fuels.{fuel}.price='{path}'")
    return options


def cpu_seconds(variant: str, *options: str) -> float:
    name, before = f"what-if-{variant}", resource.getrusage(resource.RUSAGE_CHILDREN)
    run = measuring.simulate("rts-what-if", name, f"--variant={variant}", "--jobs=1", *options)
    after, summary = resource.getrusage(resource.RUSAGE_CHILDREN), run.json()
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{variant}: {seconds:.1f} s of CPU, ${summary['cost']['total']:,.0f}")
    print(measuring.stage_table(summary))
    print(f"  {measuring.audit(name)}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="2020-07-16", help="default: so that prices change")
    parser.add_argument("--days", default=31)
    given = parser.parse_args()
    period = f"--start={given.start}", f"--days={given.days}"
    plain = cpu_seconds("base", *period)
    varying = cpu_seconds("dispatchable_hydro", *period, *price_options())
    print(f"{varying / plain:.2f} times the CPU time (target: 1.3)")


if __name__ == "__main__":
    main()
