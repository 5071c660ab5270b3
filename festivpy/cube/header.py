"""The start of a cube: everything that is known before the first run."""

import io
import json
import platform
from dataclasses import asdict
from importlib import import_module, metadata

import h5py

from festivpy.cube.catalogue import FORMAT_VERSION
from festivpy.cube.describe import dimensions, system_fields
from festivpy.cube.netcdf import write_labels, write_variable
from festivpy.system.case import Case

_SOLVER_PACKAGE = {"highs": "highspy", "gurobi": "gurobipy"}
_latest: list[tuple[Case, bytes]] = []  # every part carries the header, so build it once


def header_bytes(case: Case) -> bytes:
    """An HDF5 image with the root attributes, `/system` and the stages' empty groups."""
    for known, image in _latest:
        if known is case:
            return image
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        _write(file, case)
    _latest[:] = [(case, buffer.getvalue())]
    return buffer.getvalue()


def _write(file: h5py.File, case: Case) -> None:
    packages = ("pyomo", "numpy", "scipy", "h5py", _SOLVER_PACKAGE[case.solver.name])
    ours = import_module("festivpy").__version__
    versions = {"python": platform.python_version(), "festivpy": ours}
    versions |= {package: metadata.version(package) for package in packages}
    file.attrs.update(
        format="festivpy cube",
        format_version=FORMAT_VERSION,
        name=case.name,
        timeline=case.timeline.name,
        start_s=case.start_s,
        days=case.days,
        keep=case.keep,
        scenario=json.dumps(dict(case.settings), default=str),
        checksums=json.dumps(dict(case.checksums)),
        versions=json.dumps(versions),
    )
    labels = dimensions(case)
    system = file.create_group("system")
    for dim, names in labels.items():
        write_labels(system, "node" if dim == "bus" else dim, names)
    write_labels(system, "other_product", labels["product"])
    write_labels(system, "stage", [stage.name for stage in case.timeline.stages])
    for variable, values in system_fields(case):
        write_variable(system, variable, values)

    for stage in case.timeline.stages:
        group = file.create_group(stage.name)
        group.attrs.update({key: v for key, v in asdict(stage).items() if v is not None})
        for dim, names in labels.items():
            write_labels(group, dim, names)
        if stage.name in case.feeds and case.feeds[stage.name].columns:
            write_labels(group, "column", case.feeds[stage.name].columns)
    write_labels(file.create_group("state"), "unit", labels["unit"])
