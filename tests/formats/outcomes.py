"""Simulates a system in another tool's format."""

import tomli_w

import festivpy


def simulate(folder, system, **keys):
    """A day-ahead market on 1 January 2024, unless `keys` say otherwise. It must pass the audit."""
    scenario = {"timeline": "day-ahead", "start": "2024-01-01", "solver": {"gap": 0}}
    (folder / "scenario.toml").write_text(tomli_w.dumps(scenario | {"system": system} | keys))
    results = festivpy.simulate(folder, folder / "run.h5", overwrite=True)
    audit = results.check()
    assert audit.ok, str(audit)
    return results


def total(results):
    return results.summary()["cost"]["total"]


def first(results, name, **labels):
    """A variable in the last stage's first interval."""
    return results.binding(results.stages[-1])[name].sel(labels).to_numpy()[0]
