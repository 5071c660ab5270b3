"""One header for days that different releases, or different machines, have solved.

Each part carries the header of the process that solved it. `/system` is that of the oldest release
among them. Days that were cleared under other data or rules get a further such group, which
`/state/system` names, so that the audit holds each day to its own rules.
"""

import hashlib
import io
import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import h5py

from festivpy.cube import netcdf
from festivpy.cube.catalogue import Variable
from festivpy.cube.files import DAMAGE, open_part
from festivpy.errors import InputError

_LABELS = {"unit": "units", "node": "buses", "line": "lines", "product": "reserve products"}


class Header(NamedTuple):
    image: bytes
    fields: int  # how many `/system` has; releases only add some, so the oldest has fewest
    system: str  # a digest of their values
    versions: dict[str, str]

    @classmethod
    def of(cls, image: bytes) -> "Header":
        digest = hashlib.sha256()
        with h5py.File(io.BytesIO(image), "r") as file:
            for name, dataset in file["system"].items():
                digest.update(name.encode() + netcdf.read(dataset).tobytes())
            versions = json.loads(file.attrs["versions"])
            return cls(image, len(file["system"]), digest.hexdigest(), versions)


def part_headers(paths: Sequence[Path]) -> list[Header]:
    known: dict[bytes, Header] = {}
    headers = []
    for path in paths:
        with open_part(path) as part:
            try:
                packed = part["header"][()].tobytes()
                if packed not in known:
                    known[packed] = Header.of(zlib.decompress(packed))
            except (*DAMAGE, zlib.error) as error:
                raise InputError(f"{path}: this day's results are damaged ({error})") from None
        headers.append(known[packed])
    return headers


def check_same_labels(path: Path, image: bytes) -> None:
    """Refuse to resume from a day whose units, buses, lines or products are not the header's."""
    images = (part_headers([path])[0].image, image)
    with h5py.File(io.BytesIO(images[0])) as old, h5py.File(io.BytesIO(images[1])) as new:
        for dim, what in _LABELS.items():
            if netcdf.read(old["system"][dim]).tolist() != netcdf.read(new["system"][dim]).tolist():
                raise InputError(
                    f"cannot resume from {path}: this festivpy reads other {what} from the same "
                    "files; finish the run with the release that began it, or use --overwrite"
                )


def write_header(stream: BinaryIO, days: Sequence[Header]) -> Header:
    """Write the oldest release's header; its last, as a resumed run may raise the time limit."""
    oldest = min(reversed(days), key=lambda header: header.fields)
    stream.write(oldest.image)
    return oldest


def record_differences(cube: h5py.File, written: Header, days: Sequence[Header]) -> None:
    """Record every version that solved a day, and each `/system` unlike the one written."""
    packages = dict.fromkeys(package for day in days for package in day.versions)
    cube.attrs["versions"] = json.dumps(
        {
            p: ", ".join(dict.fromkeys(day.versions[p] for day in days if p in day.versions))
            for p in packages
        }
    )
    groups = {written.system: "system"}
    for day in days:
        if day.system not in groups:
            groups[day.system] = f"system ({len(groups) + 1})"
            _copy_system(day.image, cube.create_group(groups[day.system]))
    if len(groups) > 1:
        variable = Variable("system", ("day",), "1", "group with the day's data and rules", "str")
        netcdf.write_variable(cube["state"], variable, [groups[day.system] for day in days])


def _copy_system(image: bytes, target: h5py.Group) -> None:
    """Copy `/system` by variable. HDF5's own copy would leave the dimensions in the old file."""
    with h5py.File(io.BytesIO(image), "r") as file:
        for name, dataset in sorted(file["system"].items(), key=lambda item: not item[1].is_scale):
            dtype = "str" if h5py.check_string_dtype(dataset.dtype) else dataset.dtype.str
            meaning = dataset.attrs["units"], dataset.attrs["long_name"]
            variable = Variable(name, netcdf.dims_of(dataset), *meaning, dtype)
            write = netcdf.write_coordinate if dataset.is_scale else netcdf.write_variable
            write(
                target, variable, netcdf.read(dataset).tolist() if dtype == "str" else dataset[()]
            )
