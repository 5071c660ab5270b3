"""The tables of an exported network, in either form."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from festivpy.errors import InputError
from festivpy.tables import limits


@dataclass
class Export:
    static: dict[str, pd.DataFrame] = field(default_factory=dict)  # by component, a row each
    series: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)  # and by attribute
    snapshots: pd.DataFrame = field(default_factory=pd.DataFrame)  # labels and weightings
    version: str = ""
    files: list[Path] = field(default_factory=list)
    others: list[str] = field(default_factory=list)  # files and variables of no known shape


def read_export(path: Path) -> Export:
    return _folder(path) if path.is_dir() else _netcdf(path)


def _folder(folder: Path) -> Export:
    export = Export()
    for path in sorted(folder.glob("*.csv")):
        limits.check_limit(path, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        component, _, attribute = path.stem.partition("-")
        if not re.fullmatch(r"[a-z_]+", component):
            export.others.append(path.name)
            continue
        try:  # as text, so that a name such as 01 or NA stays as it is
            table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        except (ValueError, OSError) as error:
            raise InputError(f"{path}: cannot be read as a PyPSA table ({error})") from None
        export.files.append(path)
        if component == "snapshots":
            labelled = "snapshot" in table or "timestep" in table
            export.snapshots = (
                table if labelled else table.rename(columns={table.columns[0]: "snapshot"})
            )
        elif component == "network":
            export.version = "".join(table.get("pypsa_version", [])[:1])
        elif attribute:
            export.series.setdefault(component, {})[attribute] = table.set_index(table.columns[0])
        else:
            export.static[component] = table.set_index(table.columns[0])
    return export


def _netcdf(path: Path) -> Export:
    import xarray as xr

    try:
        with path.open("rb") as file:
            engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
        data = xr.load_dataset(path, engine=engine)
    except (ValueError, OSError, TypeError) as error:
        raise InputError(f"{path}: cannot be read as netCDF ({error})") from None
    export = Export(version=str(data.attrs.get("network_pypsa_version", "")), files=[path])
    if "snapshots" in data.coords:
        export.snapshots["snapshot"] = data["snapshots"].to_numpy()
    for dim in map(str, data.dims):
        if dim.endswith("_i") and "_t_" not in dim:
            export.static[dim.removesuffix("_i")] = pd.DataFrame(index=_names(data[dim].to_numpy()))
    for name, variable in data.data_vars.items():
        name, dims, values = str(name), tuple(map(str, variable.dims)), variable.to_numpy()
        component, timed, attribute = name.partition("_t_")
        if dims == ("snapshots",):
            export.snapshots[name.removeprefix("snapshots_")] = values
        elif timed and dims == ("snapshots", f"{name}_i"):
            frame = pd.DataFrame(values, columns=_names(data[dims[1]].to_numpy()))
            export.series.setdefault(component, {})[attribute] = frame
        elif len(dims) == 1 and (component := dims[0].removesuffix("_i")) in export.static:
            export.static[component][name.removeprefix(f"{component}_")] = values
        else:
            export.others.append(name)
    if "scenario" in data.dims:
        export.static["scenarios"] = pd.DataFrame(index=data["scenario"].to_numpy())
    return export


def _names(values: object) -> pd.Index:
    return pd.Index(values).astype(str)  # type: ignore[call-overload]
