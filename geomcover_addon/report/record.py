"""A plan as plain data. The command line's JSON and the scene's stored result are this record."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..model.verdict import Verdict

FORMAT_VERSION = 1
Record = dict[str, Any]


def upgraded(record: Record) -> Record:
    """With the fields that the first release did not write, for showing.

    It did not tell what is built over, so all the required area counts as open.
    """
    if "achieved" in record:
        return record

    def verdict(targets: list[Record]) -> Verdict:
        keys = ("required_area", "covered_area", "uncoverable_area")
        wanted, covered, unreached = (sum(target[key] for target in targets) for key in keys)
        return Verdict(wanted, max(wanted - covered, 0), unreached, record["goal"])

    targets = []
    for old in record["targets"]:
        own = verdict([old])
        if own.passes and not old["passes"]:
            own = replace(own, broken=("a limit is broken",))
        targets.append(old | open_figures(own) | pass_or_fail(own) | {"storey": ""})
    return record | {
        **{"scope": "COVERABLE", "glazing": False, "see_through_glass": False, "shift": [0, 0, 0]},
        **open_figures(verdict(record["targets"])),
        "targets": targets,
        "schedule": [entry | {"room": "", "storey": ""} for entry in record["schedule"]],
    }


def by_storey(record: Record) -> dict[str, list[Record]]:
    """The targets of each storey, from the lowest up. Those on none come last, under no name."""
    storeys: dict[str, list[Record]] = {}
    for target in record["targets"]:
        storeys.setdefault(target["storey"], []).append(target)
    order = sorted(storeys, key=lambda name: floor_of(storeys[name]) if name else np.inf)
    return {name: storeys[name] for name in order}


def floor_of(targets: list[Record]) -> float:
    """The height in world space that most of them are at."""
    return float(np.median([target["elevation"] for target in targets]))


def open_figures(verdict: Verdict) -> Record:
    areas = {"open_area": verdict.open_area, "unreached_area": verdict.unreached_area}
    return {"achieved": verdict.achieved, **areas}


def pass_or_fail(verdict: Verdict) -> Record:
    return {"passes": verdict.passes, "reason": verdict.reason}
