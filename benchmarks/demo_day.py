"""The demo day as a whole process, and its median dispatch."""

import measuring

import festivpy


def median_dispatch_ms(name: str) -> float:
    """From the state to the next state's arrays: updates, solve and read-back."""
    results = festivpy.open_results(measuring.cube(name))
    return 1e3 * float(results.runs(results.stages[-1])["seconds"].median())


def main() -> None:
    measuring.simulate("three-bus", "warm-up")
    day = measuring.simulate("rts-gmlc", "demo-day")
    print(f"the demo day: {day} (target: 30 s)")
    print(measuring.stage_lines(day.json()))
    print(f"median dispatch: {median_dispatch_ms('demo-day'):.2f} ms (target: 5 ms)")


if __name__ == "__main__":
    main()
