"""Groups with a time axis of their own, such as a design's record of every few seconds."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import h5py
import numpy as np

from festivpy.cube import netcdf
from festivpy.cube.catalogue import CLOCK, Variable
from festivpy.cube.files import open_part
from festivpy.cube.record import TimeGroup


def write_time_groups(part: h5py.File, groups: Mapping[str, TimeGroup]) -> None:
    """Each variable carries its own description, so joining needs no catalogue."""
    for name, (time_s, values) in groups.items():
        group = part.create_group(f"groups/{name}")
        group.create_dataset("time", data=time_s, dtype="i8", **netcdf.COMPRESSION)
        for variable, array in values.items():
            if np.shape(array)[0] != len(time_s):
                raise ValueError(f"{name}: {variable.name} does not have one value for each time")
            layout = netcdf.COMPRESSION if np.size(array) else {}
            dataset = group.create_dataset(variable.name, None, variable.dtype, array, **layout)
            dataset.attrs.update(
                dims=variable.dims, units=variable.units, long_name=variable.long_name
            )


def join_time_groups(cube: h5py.File, paths: Sequence[Path]) -> None:
    """Keeps the groups and variables that every day has."""
    days: list[dict[str, tuple[np.ndarray, set[str]]]] = []
    for path in paths:
        with open_part(path) as part:
            groups = part.get("groups", {})
            days.append({name: (g["time"][()], set(g) - {"time"}) for name, g in groups.items()})
    for name in (name for name in days[0] if all(name in day for day in days)):
        group = cube.create_group(name)
        time = Variable("time", ("time",), CLOCK, "start of the step", "i8")
        time_s = np.concatenate([day[name][0] for day in days])
        axis = group.create_dataset("time", data=time_s, **netcdf.COMPRESSION)
        axis.make_scale("time")
        netcdf.describe(group, axis, time, ())
        shared, first = sorted(set.intersection(*(day[name][1] for day in days))), 0
        for path in paths:
            with open_part(path) as part:
                source = part["groups"][name]
                rows = slice(first, first + len(source["time"]))
                for key in shared:
                    if key not in group:
                        _lay_out(group, key, source[key], cube["system"])
                    group[key][rows] = source[key][()]
                first = rows.stop


def _lay_out(group: h5py.Group, name: str, day: h5py.Dataset, system: h5py.Group) -> None:
    dims = tuple(day.attrs["dims"])
    for dim in dims[1:]:
        labels = system.get("node" if dim == "bus" else dim)
        if dim not in group and labels is not None:
            netcdf.write_labels(group, dim, netcdf.read(labels).tolist())
    layout = {"chunks": day.shape, **netcdf.COMPRESSION} if day.size else {}
    target = group.create_dataset(name, (len(group["time"]), *day.shape[1:]), day.dtype, **layout)
    variable = Variable(name, dims, day.attrs["units"], day.attrs["long_name"])
    netcdf.describe(group, target, variable, dims)
