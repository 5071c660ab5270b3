"""Units that the data marks as out of service."""

from festivpy.formats.draft import Draft
from festivpy.tables.problems import sized, some, warn


def apply_service(draft: Draft, choice: str | None) -> None:
    """The user chooses: a status of off may be an outage, or only that hour's commitment."""
    off = [unit.part for unit in draft.units if unit.part.name in draft.out_of_service]
    if choice == "drop":
        draft.units = [unit for unit in draft.units if unit.part.name not in draft.out_of_service]
    elif off and choice is None:
        units = sized(some([unit.name for unit in off], 3), sum(unit.p_max_mw for unit in off))
        warn(
            f"{draft.path}: the status is not used, so units that are out of service may run: "
            f'{units}; set system.out_of_service to "drop" or "keep"'
        )
