"""A page for the light in each room, and the luminaires."""

import math
from dataclasses import replace
from html import escape

from ....common.words import capitalised
from ....model.snapshot import Target
from ....sensors.lamp import Lamp
from ...drawings.coverage import lit_rows
from ...drawings.floors import Floor
from ...drawings.polar_curves import polar_curve
from ...handover import Article, Handover
from ...light.criteria import (
    Criterion,
    average_of,
    criteria_of,
    glare_of,
    limit_text,
    maximum_of,
    reference_criteria,
    surface_criteria,
    uniformity_of,
)
from ...light.dimming import dimming_of
from ...light.lux_maps import lux_map, task_letter
from ...light.task_grids import MOST_TASK_GRIDS, task_grids
from ...light.value_grids import ValueGrid, value_grid
from ...record import TargetRecord
from ...record_parts.light import TargetLight
from ...tables import Cell, Table, achieved_cell, figure_column, power_density, text_column
from ..markup import legend_of, table_of
from .classes import UNCONFIRMED
from .room_facts import room_facts

_MOST_LUMINAIRES = 2  # beside a room's map


def rooms_with_a_page(floors: list[Floor]) -> list[tuple[int, int]]:
    """The number of each one's floor, and its index. Those that are wholly built over have none.

    A task area is on the page of its room.
    """
    record = floors[0].handover.record
    lit = [
        (number, target)
        for number, floor in enumerate(floors)
        for target in floor.outlines
        if len(lit_rows(floor, target))
    ]
    tasks = {task for _, room in lit for task in record.tasks_within(record.targets[room].name)}
    return [(number, target) for number, target in lit if target not in tasks]


def luminaire_figures(handover: Handover) -> dict[Article, str]:
    """The HTML for each line of the bill. Lines that differ only in price or status share one."""
    alike: dict[tuple[str, str, float, str], list[Article]] = {}
    for article in handover.articles:
        sensor = article.sensor
        curve = polar_curve(sensor) if isinstance(sensor, Lamp) else ""  # a sun has none
        key = (sensor.identity.product, article.description, article.watts, curve)
        alike.setdefault(key, []).append(article)
    return {
        article: _luminaire_figure(articles, curve)
        for (*_, curve), articles in alike.items()
        for article in articles
    }


def _luminaire_figure(articles: list[Article], curve: str) -> str:
    article = articles[0]
    names = ", ".join(dict.fromkeys(each.name for each in articles))
    caption = f"<b>{escape(names)}</b><br>{escape(article.description)}"
    if article.watts:
        caption += f", {article.watts:.4g}\N{NO-BREAK SPACE}W"
    return f'<figure class="luminaire"><figcaption>{caption}</figcaption>{curve}</figure>'


def room_page(floor: Floor, target: int, prefix: str, luminaires: dict[Article, str]) -> str:
    """Its map beside its figures. `prefix` goes before its name, and `luminaires` are HTML."""
    handover = floor.handover
    entry = handover.record.targets[target]
    lamps = _lamps_of(floor, entry.name)
    tasks = handover.record.tasks_within(entry.name)
    plan, legend = lux_map(floor, target, lamps, tasks)
    distinct = list(dict.fromkeys(luminaires[handover.article_of[lamp]] for lamp in lamps))
    curves = "".join(distinct[:_MOST_LUMINAIRES])
    figures = table_of(_asked_and_achieved(handover, target, lamps))
    facts = room_facts(handover, target, lamps)
    style = "pass" if entry.passes else "fail"
    class_line = ""
    if entry.lighting_class is not None:
        mark = f"† ({UNCONFIRMED})" if entry.lighting_class.is_unconfirmed else ""
        class_line = f'<p class="small">{escape(_class_words(entry))}{mark}</p>'
    left = plan + legend_of(legend)
    right = f"{figures}<p>{escape(facts)}</p>"
    if entry.reason:
        right += f'<p class="reason">{escape(_reason(entry))}</p>'
    below = _task_table(handover, entry, tasks)
    grid = value_grid(floor, target, tasks)
    if tasks or (grid is not None and grid.is_in_strips):  # no grid then fills the map's column
        left += curves
    else:
        right += curves
    if grid is not None and (grid.is_wide or tasks):  # the task areas' table comes first
        below += _grid_figure(grid)
    elif grid is not None:
        left += _grid_figure(grid)
    below += _task_figures(floor, tasks)
    section = "room with-tasks" if tasks else "room"
    return (
        f'<section class="{section}"><div class="whole"><h3>{escape(prefix + entry.name)} '
        f'<span class="{style}">{entry.outcome.value}</span></h3>{class_line}'
        f'<div class="pair"><div>{left}</div><div>{right}</div></div></div>{below}</section>'
    )


def _reason(entry: TargetRecord) -> str:
    return f"{capitalised(entry.reason)}." if entry.passes else f"It fails: {entry.reason}."


def _class_words(entry: TargetRecord) -> str:
    given = entry.lighting_class
    return "" if given is None else f"Class: {given.caption}. Source: {given.source}"


def _grid_figure(grid: ValueGrid) -> str:
    caption = f'<figcaption class="small">{grid.caption}</figcaption>'
    return f'<figure class="grid">{grid.svg}{caption}</figure>'


def _task_figures(floor: Floor, tasks: list[int]) -> str:
    """The HTML of the task areas' own grids of values."""
    grids = task_grids(floor, tasks)
    if not grids:
        return ""
    words = "The grid of each task area, on its own surface."
    if len(tasks) > MOST_TASK_GRIDS:
        words = f"The grids of {len(grids)} task areas: any that fail, and the least even."
    words += " Points right beside what stands on it are left out."
    figures = "".join(
        f'<figure>{grid.svg}<figcaption class="small">{grid.caption}</figcaption></figure>'
        for grid in grids
    )
    return f'<p class="small before">{words}</p><div class="task-grids">{figures}</div>'


def _task_table(handover: Handover, room: TargetRecord, tasks: list[int]) -> str:
    """The HTML, with each figure before its limit, and a class only where it is not the room's."""
    if not tasks:
        return ""
    entries = [handover.record.targets[task] for task in tasks]
    rows = [_task_cells(handover, task) for task in tasks]
    titles = dict.fromkeys(title for row in rows for title in row)
    table = [
        text_column("", map(task_letter, range(len(tasks)))),
        text_column("Task area", (entry.name.removeprefix(f"{room.name} ") for entry in entries)),
        *(figure_column(title, (row.get(title, "") for row in rows)) for title in titles),
        figure_column("Result", (entry.outcome for entry in entries)),
    ]
    classes = [_class_words(entry) for entry in entries]
    others = ["" if own == _class_words(room) else own for own in classes]
    if len(set(others)) == 1:
        return f'{table_of(table, "tasks")}<p class="small">{escape(others[0])}</p>'
    return table_of(table, "tasks", others)


def _task_cells(handover: Handover, task: int) -> dict[str, Cell]:
    """By their columns' titles."""
    entry = handover.record.targets[task]
    light = entry.light
    assert light is not None
    levels = [average_of(light), _minimum(handover.targets[task], entry), maximum_of(light)]
    known = [each for each in (*levels, *criteria_of(light)) if each.achieved]
    return {criterion.name: _with_limit(criterion) for criterion in known}


def _with_limit(criterion: Criterion) -> Cell:
    if not criterion.asked:
        return criterion.achieved
    return achieved_cell(replace(criterion, achieved=f"{criterion.achieved} ({criterion.asked})"))


def _lamps_of(floor: Floor, room: str) -> list[int]:
    """The indices of a room's own lamps, or else of those on its floor that are in no room."""
    schedule = floor.handover.record.schedule
    in_room = [index for index, entry in enumerate(schedule) if entry.room == room]
    return in_room or [index for index in floor.sensors if not schedule[index].room]


def _asked_and_achieved(handover: Handover, index: int, lamps: list[int]) -> Table:
    target = handover.targets[index]
    entry = handover.record.targets[index]
    light = entry.light
    assert light is not None
    rows = [
        average_of(light),
        _minimum(target, entry),
        maximum_of(light),
        uniformity_of(light),
        glare_of(light),
        *reference_criteria(light),
        *surface_criteria(light),
        *_power_rows(handover, light, lamps),
    ]
    known = [row for row in rows if row.achieved]
    return [
        text_column("", (row.name for row in known)),
        figure_column("Asked", (row.asked for row in known)),
        figure_column("Achieved", map(achieved_cell, known)),
    ]


def _power_rows(handover: Handover, light: TargetLight, lamps: list[int]) -> list[Criterion]:
    dimming = dimming_of((handover.record.schedule[lamp] for lamp in lamps), light.power)
    rows = {"W/m²": power_density(light)}
    if dimming is not None:
        installed = dimming.installed.watts_per_m2
        rows = {
            "Dimmed to": dimming.levels,
            "W/m², installed": f"{installed:.1f}" if installed else "",
            "W/m², dimmed": power_density(light),
        }
    return [Criterion(name=name, asked="", achieved=figure) for name, figure in rows.items()]


def _minimum(target: Target, entry: TargetRecord) -> Criterion:
    name = "Minimum (lx)"
    requirement_varies = target.reference or target.pattern
    least = 0 if requirement_varies else target.required
    if entry.light is None or entry.light.lux is None:
        return Criterion(name=name, asked=limit_text("≥", least), achieved="")
    minimum = entry.light.lux.minimum
    is_missed = minimum < least and not entry.passes  # a goal under 100% allows darker places
    lux = math.floor(minimum)
    return Criterion(
        name=name, asked=limit_text("≥", least), achieved=f"{lux:,}", is_missed=is_missed
    )
