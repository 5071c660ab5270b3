"""Reads each series file, and each of a system's own series, once."""

from pathlib import Path

from festivpy.errors import InputError
from festivpy.formats.dataset import Dataset
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.sheets import Sheet, Window
from festivpy.system.clock import NEVER
from festivpy.tables import TableOptions, nearest, normal, read_series_table
from festivpy.tables.time_headers import role_of


class SeriesData:
    def __init__(self, options: TableOptions, timezone: str | None) -> None:
        self._options, self._timezone = options, timezone
        self._read: dict[tuple[object, ...], list[Sheet]] = {}
        self.files: list[Path] = []

    def file(self, spec: SourceSpec, needed: Window = (-NEVER, NEVER)) -> Sheet:
        """The file may have holes outside the times that are `needed`."""
        assert spec.file
        path, rename = spec.file.path, time_renames(spec)
        key = (path, spec.sheet, needed, spec.stamped_in, *rename.items())
        if key not in self._read:
            frame = read_series_table(
                path,
                self._options,
                sheet=spec.sheet,
                timezone=self._timezone,
                stamped_in=spec.stamped_in,
                rename=rename,
                needed=needed,
            )
            label = f"{path}, sheet {spec.sheet}" if spec.sheet else str(path)
            self._read[key] = [Sheet.of(frame, label)]
            self.files.append(path)
        return self._read[key][0]

    def own(self, dataset: Dataset, name: str, window: Window, where: str) -> list[Sheet]:
        """Empty if the data has nothing in the window."""
        if name not in dataset.series:
            hint = (
                nearest(name, dataset.series) or f" (it has {', '.join(dataset.series) or 'none'})"
            )
            raise InputError(f"{where}: the system has no series {name!r} of its own{hint}")
        key = (id(dataset), name, window)
        if key not in self._read:
            frames = dataset.series[name](*window)
            self._read[key] = [Sheet.of(f, str(f.attrs.get("path", name))) for f in frames]
            self.files += dataset.files
        return self._read[key]


def time_renames(spec: SourceSpec) -> dict[str, str]:
    """The part of `columns` that the table reader applies: time columns, and those left out."""
    return {
        header: targets[0] if targets else ""
        for header, targets in spec.columns.items()
        if not targets or (len(targets) == 1 and (not targets[0].strip() or role_of(targets[0])))
    }


def value_targets(spec: SourceSpec) -> dict[str, tuple[str, list[str]]]:
    """The rest of `columns`: the header as written and its targets, by `normal` header."""
    renamed = time_renames(spec)
    return {normal(h): (h, targets) for h, targets in spec.columns.items() if h not in renamed}
