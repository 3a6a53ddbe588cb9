"""The two office buildings with cameras and with lamps, from IFC file to report by stage."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.scene.members import target_holders
from geomcover_addon.scene.write.presets import apply_preset
from tests.builders import tag
from tests.results import stored_json
from tests.shared import DATA

from .isolated import isolated
from .peak import peak_gigabytes
from .released import released_seconds
from .scenes import imported
from .tables import clocked, print_table


def by_stage(building: str, mode: str) -> dict[str, Any]:
    """The first release has no rooms, arrays or bounce. It can measure the same cameras."""
    scene, importing = clocked(partial(imported, building))
    _, finding = clocked(lambda: api.find_rooms(tag(scene, goal=95)))
    if mode == "LAMPS":
        apply_preset(scene, "OFFICE", target_holders(scene), whole=True)
        scene.geomcover.placement.layout = "ARRAY"
    _, generating = clocked(lambda: api.generate(scene))
    cache.clear()  # so that the solve pays for all that it needs
    plan = api.plan(scene)
    rooms = stored_json(scene)["targets"]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "plan.html"
        _, reporting = clocked(lambda: api.export(scene, report=report))
        size, peak = report.stat().st_size / 1e6, peak_gigabytes()
    tag(scene, scope="COVERABLE")  # the release has no goal for each room
    return {
        "building": f"{Path(building).stem}, {mode.lower()}",
        "chosen": f"{len(plan.sensors)} of {len(plan.coverage.sensors)}",
        "proven": plan.solution.proven,
        "rooms": f"{sum(room['passes'] for room in rooms)} of {len(rooms)}",
        **{"import": importing, "find rooms": finding, "generate": generating, **plan.seconds},
        **{"report": reporting, "report MB": size, "GB": peak},
        "released measure": released_seconds(scene, "GPU") if mode == "CAMERAS" else "",
    }


def main() -> None:
    if not DATA.is_dir():
        print(f"The buildings are skipped: they are not at {DATA}")
        return
    cases = [
        (b, m) for b in ("institute.ifczip", "digital_hub.ifczip") for m in ("CAMERAS", "LAMPS")
    ]
    print_table("Seconds per stage", (isolated(by_stage, *case) for case in cases))
