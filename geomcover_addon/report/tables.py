"""The tables of the report."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..common.left_out import LeftOut
from ..common.words import capitalised, floored
from ..kinds.kind import GlassRule, Kind
from ..model.engine import Engine
from ..model.snapshot import Target
from ..settings.scene import Reflectances, Scope
from .handover import Article, Handover, heading_and_tilt
from .record import Outcome, Record, TargetLight, TargetRecord
from .summary import glare_text, out_of_reach, percent

Cell = str | int | Outcome


@dataclass(frozen=True)
class TableColumn:
    title: str
    cells: list[Cell]
    is_text: bool = False  # and not figures, which are aligned to the right

    @property
    def is_empty(self) -> bool:
        return all(cell == "" for cell in self.cells)


Table = list[TableColumn]


def text_column(title: str, cells: Iterable[Cell]) -> TableColumn:
    return TableColumn(title, list(cells), is_text=True)


def figure_column(title: str, cells: Iterable[Cell]) -> TableColumn:
    return TableColumn(title, list(cells))


def rows_of(table: Table) -> list[tuple[Cell, ...]]:
    return list(zip(*(column.cells for column in table), strict=True))


def by_number(table: Table, record: Record) -> Table:
    """A table with a row for each sensor, in the order of their numbers."""
    order = record.by_number
    return [replace(column, cells=[column.cells[index] for index in order]) for column in table]


def _without_empty_columns(table: Table) -> Table:
    return [column for column in table if not column.is_empty] or table[:1]


def bill_table(handover: Handover) -> Table:
    """The bill of materials. Its last row holds the totals."""
    articles = handover.articles
    counts = [len(article.members) for article in articles]
    table = [
        text_column("Product", [*(article.name for article in articles), "Total"]),
        text_column("Description", [*(article.description for article in articles), ""]),
        figure_column("Quantity", [*counts, sum(counts)]),
    ]
    if any(article.price != 1 for article in articles):  # a cost of 1 for everything is no price
        prices = [len(article.members) * article.price for article in articles]
        table += [
            figure_column("Unit price", [*(f"{article.price:,.2f}" for article in articles), ""]),
            figure_column("Price", (f"{price:,.2f}" for price in (*prices, sum(prices)))),
        ]
    return _without_empty_columns(table + _power_columns(articles))


def left_out_table(floors: Iterable[LeftOut]) -> Table:
    floors = list(floors)
    return [
        text_column("Floor", (floor.name for floor in floors)),
        text_column("Reason", (capitalised(floor.reason) for floor in floors)),
        text_column("Storey", (floor.storey for floor in floors)),
        figure_column("Area (m²)", (f"{floor.area:,.1f}" for floor in floors)),
    ]


def _power_columns(articles: list[Article]) -> Table:
    """The watts of one and of all of each article. There is a total only if all are known."""
    unit_cells = []
    power_cells = []
    for article in articles:
        count = len(article.members)
        unit_cell = f"{article.watts:,.4g}" if article.watts else ""
        unit_cells.append(unit_cell)
        if count > 1 and article.watts:
            power_cells.append(f"{count * article.watts:,.0f}")
        else:
            power_cells.append(unit_cell)
    powers = [len(article.members) * article.watts for article in articles]
    total_cell = f"{sum(powers):,.0f}" if all(powers) else ""
    return [
        figure_column("Unit W", [*unit_cells, ""]),
        figure_column("Power (W)", [*power_cells, total_cell]),
    ]


def requirement(target: Target, kind: Kind) -> str:
    """What a target asks for, in a few words."""
    words = kind.requirement_words(target)
    if target.pattern:
        words.append("as painted")
    return ", ".join(words) or "nothing"


def target_table(handover: Handover, targets: list[TargetRecord]) -> Table:
    record = handover.record
    asked = {target.name: requirement(target, record.kind) for target in handover.targets}
    table = [
        text_column(record.target_noun.title(), (target.name for target in targets)),
        text_column("Asked", (asked[target.name] for target in targets)),
        figure_column(
            "Open area (m²)",
            (f"{target.open_area:,.2f}" if target.required_area else "" for target in targets),
        ),
    ]
    # Where only averages are asked for, a share of the area says little.
    if record.lighting is None or any(target.required for target in handover.targets):
        achieved = (percent(target.achieved) if target.open_area else "" for target in targets)
        unreached = (out_of_reach(target) if target.open_area else "" for target in targets)
        table += [figure_column("Achieved", achieved), figure_column("Out of reach", unreached)]
    if record.lighting is not None:
        figures = [light_figures(target.light) for target in targets]
        table += [
            figure_column("Average (lx)", (light.average for light in figures)),
            figure_column("U0", (light.uniformity for light in figures)),
            figure_column("UGR", (light.glare for light in figures)),
            figure_column("W/m²", (light.power_density for light in figures)),
        ]
    return [*table, figure_column("Result", (target.outcome for target in targets))]


@dataclass(frozen=True)
class LightFigures:
    """A target's figures as they are printed. One that is unknown is empty."""

    average: str = ""
    uniformity: str = ""
    glare: str = ""
    power_density: str = ""


def light_figures(light: TargetLight | None) -> LightFigures:
    if light is None:
        return LightFigures()
    return LightFigures(
        average="" if light.lux is None else f"{math.floor(light.lux.average):,}",
        uniformity="" if light.lux is None else f"{floored(light.lux.u0):.2f}",
        glare="" if light.glare is None else glare_text(light.glare),
        power_density=f"{light.watts_per_m2:.1f}" if light.watts_per_m2 else "",
    )


class ScheduleColumns:
    """All that can be said of each chosen sensor. The report and the CSV file each take some.

    The cells are in the schedule's order.
    """

    def __init__(self, handover: Handover) -> None:
        record = handover.record
        schedule = record.schedule
        indices = range(len(schedule))
        angles = [heading_and_tilt(entry) for entry in schedule]
        lamps = [entry.lamp for entry in schedule if entry.lamp is not None]

        def coordinates(axis: int) -> Iterable[str]:
            for entry in schedule:
                metres = round(entry.position[axis] * record.metres_per_unit, 2)
                yield f"{metres + 0:.2f}"  # adding zero turns -0.00 into 0.00

        self.number = figure_column("No.", (entry.number for entry in schedule))
        self.name = text_column("Name", (entry.name for entry in schedule))
        self.storey = text_column("Storey", (entry.storey for entry in schedule))
        self.room = text_column("Room", (entry.room for entry in schedule))
        self.product = text_column(
            "Product", (handover.article_of[index].name for index in indices)
        )
        self.x = figure_column("X", coordinates(0))
        self.y = figure_column("Y", coordinates(1))
        self.z = figure_column("Z", coordinates(2))
        self.height = figure_column(
            "Height (m)", (f"{height:.2f}" for height in handover.mounting_heights)
        )
        self.heading = figure_column("Heading (°)", (heading for heading, _ in angles))
        self.tilt = figure_column("Tilt (°)", (tilt for _, tilt in angles))
        self.cost = figure_column("Cost", (f"{entry.cost:g}" for entry in schedule))
        self.alone = figure_column(
            "Only it covers (%)", (f"{entry.alone:.1f}" for entry in schedule)
        )
        self.installed = figure_column(
            "Installed", ("yes" if entry.fixed else "no" for entry in schedule)
        )
        self.existing = figure_column(
            "Existing", ("yes" if entry.existing else "no" for entry in schedule)
        )
        cameras = [entry.camera for entry in schedule]
        self.zoom = figure_column(
            "Zoom (°)", (round(lens.hfov) if lens and lens.varifocal else "" for lens in cameras)
        )
        self.format = text_column(
            "Format", ("corridor" if lens and lens.corridor_format else "" for lens in cameras)
        )
        self.mask = text_column(
            "Mask", ("yes" if handover.masks_of(index) else "" for index in indices)
        )
        # A level is rounded up, so that setting it never gives too little light.
        self.level = figure_column(
            "Level (%)", (math.ceil(100 * lamp.level - 1e-6) for lamp in lamps)
        )
        self.lumens = figure_column("Lumens", (round(lamp.lumens) for lamp in lamps))
        self.watts = figure_column(
            "Watts", ("" if lamp.watts is None else f"{lamp.watts:.1f}" for lamp in lamps)
        )


def printed_schedule(handover: Handover) -> Table:
    """What an installer needs, within the width of a page."""
    schedule = handover.record.schedule
    columns = ScheduleColumns(handover)
    if all(entry.room for entry in schedule):
        table = [columns.number, columns.storey, columns.room]
    else:
        table = [columns.number, columns.name, columns.storey]
    table += [columns.product, columns.x, columns.y, columns.height, columns.heading, columns.tilt]
    table += [columns.zoom, columns.format, columns.mask]
    if any(entry.level < 1 for entry in schedule):
        table.append(columns.level)
    if any(entry.fixed for entry in schedule):
        table.append(columns.installed)
    return _without_empty_columns(table)


def settings_table(record: Record) -> Table:
    area = sum(target.area for target in record.targets)
    centimetres = 100 * math.sqrt(area / record.samples)
    values: dict[str, Cell] = {
        "Method": "Scored as given" if record.given else record.method.item.label,
        "Goal": f"{record.goal:g}% of {_scope_words(record)}",
        "Candidates": f"{record.candidates:,}",
        "Most sensors allowed": record.max_sensors or "No limit",
        "Samples": f"{record.samples:,}, about {centimetres:.1f} cm apart",
        "Engine": "GPU, checked with exact rays" if record.engine is Engine.GPU else "Exact rays",
    }
    if record.kind.glass_rule is not GlassRule.NONE:
        values["Glass"] = _glass_words(record)
    people = record.people
    if people is not None and any(target.person for target in record.targets):
        values["A person is seen"] = f"From {people.person_from:g} to {people.person_to:g} m up"
    if people is not None and any(target.private for target in record.targets):
        values["Views into private areas"] = "Allowed with a mask" if people.masks else "Ruled out"
    lighting = record.lighting
    if lighting is not None:
        values["Maintenance factor"] = f"{lighting.maintenance_factor:g}"
        if not lighting.direct_light_only:
            values["Reflectances"] = f"{_reflectance_words(lighting.reflectances)}, unless tagged"
    return [text_column("Setting", values), text_column("Value", values.values())]


def _scope_words(record: Record) -> str:
    if record.scope is Scope.EACH:
        return f"the open area of each {record.target_noun}"
    return "the open area" if record.given else "the area that the candidates can cover"


def _glass_words(record: Record) -> str:
    rule = record.kind.glass_rule
    if not rule.passes(glazing=record.glazing, see_through_glass=record.see_through_glass):
        return "Blocks"
    return "Taken as fully clear" if record.lighting is None else "Passes light by its angle"


def _reflectance_words(reflectances: Reflectances) -> str:
    if reflectances is Reflectances.STANDARD:
        return reflectances.item.description
    return "From the materials"
