"""HDF5 datasets written so that netCDF readers see their dimensions."""

from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np

from festivpy.cube.catalogue import CLOCK, Variable

# Every HDF5 reader has these two filters.
COMPRESSION = {"compression": "gzip", "compression_opts": 1, "shuffle": True}


def write_labels(group: h5py.Group, dim: str, labels: Sequence[str]) -> None:
    write_coordinate(group, Variable(dim, (dim,), "1", dim.replace("_", " "), "str"), labels)


def write_coordinate(group: h5py.Group, variable: Variable, values: Any) -> None:
    dataset = _create(group, variable, values)
    dataset.make_scale(variable.name)
    _annotate(dataset, variable)


def write_variable(group: h5py.Group, variable: Variable, values: Any) -> None:
    describe(group, _create(group, variable, values), variable, variable.dims)


def describe(
    group: h5py.Group, dataset: h5py.Dataset, variable: Variable, dims: tuple[str, ...]
) -> None:
    """Give a dataset its meaning and dimensions. A dimension without labels is numbered."""
    _annotate(dataset, variable)
    for axis, dim in enumerate(dims):
        if dim not in group:
            numbered = Variable(dim, (dim,), "1", dim.replace("_", " "), "i8")
            write_coordinate(group, numbered, np.arange(dataset.shape[axis]))
        dataset.dims[axis].attach_scale(group[dim])


def read(dataset: h5py.Dataset) -> np.ndarray:
    if h5py.check_string_dtype(dataset.dtype):
        return np.array(dataset.asstr()[()], dtype=str)
    return np.asarray(dataset[()])


def dims_of(dataset: h5py.Dataset) -> tuple[str, ...]:
    if dataset.is_scale:
        return (dataset.attrs["NAME"].decode(),)
    return tuple(axis[0].attrs["NAME"].decode() for axis in dataset.dims)


def _create(group: h5py.Group, variable: Variable, values: Any) -> h5py.Dataset:
    dtype = h5py.string_dtype() if variable.dtype == "str" else variable.dtype
    return group.create_dataset(variable.name, data=np.array(values, dtype=dtype), dtype=dtype)


def _annotate(dataset: h5py.Dataset, variable: Variable) -> None:
    dataset.attrs["units"] = variable.units
    dataset.attrs["long_name"] = variable.long_name
    if variable.units == CLOCK:
        dataset.attrs["calendar"] = "proleptic_gregorian"
