"""What N-1 security and nodal short-term reserve, in every stage, cost in time and memory."""

import json

import measuring


def secured(requirement_mw: float, shares_capacity_with: list[str]) -> list[str]:
    """Every line that is not radial may be lost, and every rated line is watched."""
    product = {
        "direction": "up",
        "response": "30min",
        "providers": "any",
        "requirement": requirement_mw,  # about the system's largest unit
        "shortage_price": 500,
        "shares_capacity_with": shares_capacity_with,
    }
    keys = {f"reserves.short_term.{key}": value for key, value in product.items()}
    keys |= {"security.contingencies": "all", "security.short_term_reserve": "short_term"}
    return [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]


def day(scenario: str, name: str, *options: str) -> measuring.Measured:
    run = measuring.simulate(scenario, name, *options)
    print(f"{name}: {run}, ${run.json()['cost']['total']:,.0f}. {measuring.audit(name)}")
    print(measuring.stage_lines(run.json()), flush=True)
    return run


def rts() -> None:
    plain = day("rts-gmlc", "rts-plain")
    both = day("rts-gmlc", "rts-secured", *secured(400, ["spin_up_r1", "spin_up_r2", "spin_up_r3"]))
    print(f"{both.seconds / plain.seconds:.2f}× the time (target: 3×)")


def texas() -> None:
    both = day("texas-nsr", "texas-secured", *secured(1350, ["nsr"]))
    print(f"{both.peak_gb:.2f} GB (target: 4)")


if __name__ == "__main__":
    measuring.run_chosen(__doc__, rts, texas)
