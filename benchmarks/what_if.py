"""RTS-GMLC with monthly fuel prices and dispatchable hydro, against the same days without."""

import argparse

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
    name = f"what-if-{variant}"
    run = measuring.simulate("rts-what-if", name, f"--variant={variant}", "--jobs=1", *options)
    measuring.audit(name)
    return run.cpu_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="2020-07-16", help="default: so that prices change")
    parser.add_argument("--days", default=31)
    given = parser.parse_args()
    period = f"--start={given.start}", f"--days={given.days}"
    plain = cpu_seconds("base", *period)
    varying = cpu_seconds("dispatchable_hydro", *period, *price_options())
    print(f"{given.days} days of `rts-what-if` take {plain:.0f} CPU seconds. With monthly fuel")
    print(f"prices and dispatchable hydro they take {varying:.0f}, or {varying / plain:.2f}×.")


if __name__ == "__main__":
    main()
