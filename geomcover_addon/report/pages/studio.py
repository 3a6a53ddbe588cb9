"""Has the crew draw the report's plans, and its pages on each camera or room."""

from dataclasses import dataclass, replace
from html import escape
from typing import Any

from ...common.jobs import Job, Progress
from ...workers.crew import mapped
from ..drawings.fields import Field, Viewer, Zone, field_of, has_field_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..drawings.plans import best_server_plan, second_signal_plan, storey_plan, surroundings_plan
from ..drawings.radio.maps import asks_for_second
from ..drawings.sheet import Legend
from ..handover import Article, Handover
from ..summary import at_bands
from .cameras import camera_card
from .light.rooms import luminaire_figures, room_page, rooms_with_a_page
from .markup import legend_of

_STEP = Progress("")


@dataclass(frozen=True)
class Studio:
    """All that those drawings share. They come as HTML."""

    handover: Handover
    floors: list[Floor]
    zones: list[Zone]
    luminaires: dict[Article, str]

    @staticmethod
    def of(handover: Handover) -> Job["Studio"]:
        floors = floors_of(handover)
        parts = yield from mapped(_slow_parts, floors, range(len(floors)), "Cutting the storeys")
        for floor, slow_parts in zip(floors, parts, strict=True):
            floor.keep(slow_parts)
        luminaires = luminaire_figures(handover) if handover.record.kind.is_light else {}
        return Studio(handover, floors, zones_of(handover), luminaires)

    def camera_cards(self) -> Job[tuple[str, list[dict[int, Field]]]]:
        """It also gives the fields on each floor, by their cameras' indices."""
        cameras = list(self.handover.cameras)
        drawn = yield from mapped(Studio._card, self, cameras, "Drawing the views")
        cards = {}
        fields_by_floor: list[dict[int, Field]] = [{} for _ in self.floors]
        for camera, (card, fields) in zip(cameras, drawn, strict=True):
            cards[camera] = card
            for floor, field in fields.items():
                fields_by_floor[floor][camera] = field
        in_order = "".join(cards[camera] for camera in self.handover.by_number(cameras))
        return in_order, fields_by_floor

    def room_pages(self) -> Job[str]:
        rooms = rooms_with_a_page(self.floors)
        return "".join((yield from mapped(Studio._room_page, self, rooms, "Drawing the rooms")))

    def plans(self, fields_by_floor: list[dict[int, Field]]) -> Job[list[str]]:
        """The figures of each floor."""
        return mapped(Studio._plans, self, list(enumerate(fields_by_floor)), "Drawing the plans")

    def _card(self, camera: int) -> Job[tuple[str, dict[int, Field]]]:
        viewer = Viewer(self.handover, camera)
        fields = {}
        home = home_field = None
        for number, floor in enumerate(self.floors):
            if not has_field_on(floor, camera):
                continue
            field = field_of(viewer, floor, self.zones)
            if camera in floor.sensors:
                home, home_field = floor, field
            # The plans need only its areas.
            fields[number] = replace(field, points=field.points[:0], densities=field.densities[:0])
            yield _STEP
        return camera_card(self.handover, camera, home, home_field, self.zones), fields

    def _room_page(self, floor_and_room: tuple[int, int]) -> Job[str]:
        yield _STEP
        number, room = floor_and_room
        floor = self.floors[number]
        prefix = f"{floor.name}: " if len(self.floors) > 1 else ""
        return room_page(floor, room, prefix, self.luminaires)

    def _plans(self, floor_and_fields: tuple[int, dict[int, Field]]) -> Job[str]:
        yield _STEP
        number, fields = floor_and_fields
        floor = self.floors[number]
        plan, legend = storey_plan(floor, fields, self.zones)
        name = floor.name if len(self.floors) > 1 or floor.is_named else "Plan"
        if self.handover.heat.has_signal:
            title = f"{name}: the signal{at_bands(self.handover.record)}"
            figures = [_plan_figure(title, plan, legend), *_further_radio_plans(floor, name)]
        else:
            figures = [_plan_figure(name, plan, legend)]
        if around := surroundings_plan(floor, fields, self.zones):
            figures.append(f"<figure><h3>{escape(name)}: the whole fields</h3>{around}</figure>")
        return "".join(figures)


def _slow_parts(floors: list[Floor], number: int) -> Job[dict[str, Any]]:
    yield _STEP
    return floors[number].slow_parts()


def _plan_figure(title: str, svg: str, legend: Legend) -> str:
    return f"<figure><h3>{escape(title)}</h3>{svg}{legend_of(legend)}</figure>"


def _further_radio_plans(floor: Floor, name: str) -> list[str]:
    noun = floor.handover.record.noun
    figures = []
    if asks_for_second(floor):
        title = f"{name}: the second signal, from the next best {noun}"
        figures.append(_plan_figure(title, *second_signal_plan(floor)))
    if len(floor.handover.sensors) > 1:
        figures.append(_plan_figure(f"{name}: the strongest {noun}", *best_server_plan(floor)))
    return figures
