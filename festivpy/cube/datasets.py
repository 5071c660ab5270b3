"""The cube as lazy xarray Datasets."""

from typing import Any

import h5py
import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from festivpy.cube import netcdf
from festivpy.cube.catalogue import CLOCK
from festivpy.cube.store import Store
from festivpy.system.timeline import Stage

_DATETIME = np.dtype("datetime64[ns]")


def group_dataset(store: Store, name: str) -> xr.Dataset:
    """A small group, read whole."""
    return xr.Dataset({key: _loaded(dataset) for key, dataset in store.file[name].items()})


def lazy_group_dataset(store: Store, group: str) -> xr.Dataset:
    variables = {
        name: _loaded(dataset) if dataset.is_scale else _Lazy(store, group, name).variable()
        for name, dataset in store.file[group].items()
    }
    return xr.Dataset(variables, attrs=dict(store.file[group].attrs))


def runs_dataset(store: Store, stage: Stage) -> xr.Dataset:
    runs = lazy_group_dataset(store, stage.name)
    time_s = store.run_starts_s[stage.name][:, None] + runs["step"].values * stage.resolution_s
    return runs.assign_coords(time=_time(("run", "step"), time_s))


def binding_dataset(store: Store, stage: Stage) -> xr.Dataset:
    group = store.file[stage.name]
    offsets_s = np.arange(stage.binding_steps) * stage.resolution_s
    time_s = (store.run_starts_s[stage.name][:, None] + offsets_s).ravel()
    variables = {}
    for name, dataset in group.items():
        if dataset.is_scale and name not in ("run", "step"):
            variables[name] = _loaded(dataset)
        elif netcdf.dims_of(dataset)[:2] == ("run", "step"):
            variables[name] = _Binding(store, stage, name).variable()
    if "issued" in group:
        issued = _decode(np.repeat(store.read(stage.name, "issued"), stage.binding_steps))
        variables["issued"] = _variable(("time",), issued, group["issued"])
    binding = xr.Dataset(variables, {"time": _time(("time",), time_s)}, dict(group.attrs))
    return binding.isel(time=slice(np.searchsorted(time_s, store.day_ends_s[-1])))


class _Lazy(BackendArray):
    """A variable that is read only as far as it is indexed."""

    def __init__(self, store: Store, group: str, name: str) -> None:
        self.store, self.group, self.name = store, group, name
        dataset = store.file[group][name]
        self.dims, self.shape = netcdf.dims_of(dataset), dataset.shape
        self.dtype = _DATETIME if dataset.attrs["units"] == CLOCK else dataset.dtype

    def __deepcopy__(self, memo: dict) -> "_Lazy":
        return self  # it is read-only, and an open file cannot be copied

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.BASIC
        values = indexing.explicit_indexing_adapter(key, self.shape, support, self._read)
        return _decode(values) if self.dtype == _DATETIME else values

    def _read(self, key: tuple) -> np.ndarray:
        return self.store.read(self.group, self.name, key)

    def variable(self) -> xr.Variable:
        lazy: Any = indexing.LazilyIndexedArray(self)
        data = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(lazy))
        return _variable(self.dims, data, self.store.file[self.group][self.name])


class _Binding(_Lazy):
    """A stage variable, with the binding steps of all runs laid end to end."""

    def __init__(self, store: Store, stage: Stage, name: str) -> None:
        super().__init__(store, stage.name, name)
        self.stage = stage
        self.dims = ("time", *self.dims[2:])
        self.shape = (self.shape[0] * stage.binding_steps, *self.shape[2:])

    def _read(self, key: tuple) -> np.ndarray:
        steps, (when, *rest) = self.stage.binding_steps, key
        if not isinstance(when, slice):
            return super()._read((*divmod(when, steps), *rest))
        start, stop, stride = when.indices(self.shape[0])
        stop = max(start, stop)
        first = start // steps
        values = super()._read((slice(first, -(-stop // steps)), slice(steps), *rest))
        values = values.reshape(len(values) * steps, *values.shape[2:])
        return values[start - first * steps : stop - first * steps : stride]


def _loaded(dataset: h5py.Dataset) -> xr.Variable:
    values = netcdf.read(dataset)
    if dataset.attrs["units"] == CLOCK:
        values = _decode(values)
    return _variable(netcdf.dims_of(dataset), values, dataset)


def _variable(dims: tuple[str, ...], data: Any, dataset: h5py.Dataset) -> xr.Variable:
    attrs = {key: dataset.attrs[key] for key in ("units", "long_name")}
    # xarray keeps a datetime's units in its encoding, and refuses to save them from elsewhere.
    encoding = {"units": attrs.pop("units")} if attrs["units"] == CLOCK else {}
    return xr.Variable(dims, data, attrs, encoding)


def _time(dims: tuple[str, ...], time_s: np.ndarray) -> xr.Variable:
    return xr.Variable(dims, _decode(time_s), {"long_name": "start of the interval"})


def _decode(time_s: np.ndarray) -> np.ndarray:
    return np.asarray(time_s).astype("datetime64[s]").astype(_DATETIME)
