"""A result in plain words."""

import math
from collections import Counter
from collections.abc import Iterable

from ..common.left_out import LeftOut
from ..common.notes import Code, has_code
from ..common.words import counted
from ..model.question import Rank
from ..model.snapshot import AreaType
from .record import Lighting, Outcome, Record, TargetRecord

_ROUNDING = 1e-6  # keeps 0.6, which is a hair less in binary, from being floored to 0.59
_LEFT_OUT = {
    Outcome.PRIVATE: ("is private", "are private"),
    Outcome.NOT_ASKED: ("asks for nothing", "ask for nothing"),
    Outcome.BUILT_OVER: ("has no open area", "have no open area"),
}


def percent(value: float) -> str:
    """One decimal, and never 0% or 100% for what is only nearly so."""
    if 0 < value < 0.05:
        return "under 0.1%"
    # A high share is a claim, so it is rounded down.
    tenths = round(value * 10) if value < 50 else math.floor(value * 10 + _ROUNDING)
    most = 999 if value < 100 - 1e-9 else 1000
    return f"{min(tenths, most) / 10:g}%"


def floored(value: float) -> float:
    """Down to hundredths, so that a bound or a uniformity never reads better than it is."""
    return math.floor(value * 100 + _ROUNDING) / 100


def glare_text(rating: float) -> str:
    """A UGR, rounded up. The scale starts at 10, below which no one is bothered."""
    if rating < 10:
        return "under 10"
    return f"{math.ceil(10 * rating - _ROUNDING) / 10:.1f}"


def out_of_reach(judged: Record | TargetRecord) -> str:
    """The share of its open area that no candidate reaches, as text."""
    return percent(100 * judged.unreached_area / (judged.open_area or 1))


def summary(record: Record) -> str:
    """Such as: 5 of 100 cameras cover 99.2% of the open area; no 4 of these would do."""
    clauses = [_choice(record)]
    if record.judges_each_target:
        clauses.append(_verdict_on_each(record))
        clauses += _not_judged(record)
    else:
        clauses += _verdict_on_the_whole(record)
    clauses += _not_planned(record)
    if not _cost_is_the_count(record):
        clauses.append(f"the cost is {record.cost:g}")
    if not record.given:
        clauses.append(_proof(record) if record.proven else _bound(record))
    if record.lighting is not None:
        clauses.append(_light(record.lighting))
    return "; ".join(clauses)


def _cost_is_the_count(record: Record) -> bool:
    return record.equal_costs and all(sensor.cost == 1 for sensor in record.schedule)


def _choice(record: Record) -> str:
    count = len(record.selected)
    if record.arrays:
        return f"{counted(count, record.kind.noun)} in regular arrays"
    verb = "covers" if count == 1 else "cover"
    if record.is_met_only_within_reach:
        verb += " only"
    chosen = f"{count} of {record.candidates} {record.kind.plural}"
    if record.asks_only_for_people:
        verb = verb.replace("cover", "see")
        return f"{chosen} {verb} a person on {percent(record.achieved)} of the standing places"
    return f"{chosen} {verb} {percent(record.achieved)} of the open area"


def _verdict_on_each(record: Record) -> str:
    judged = [target for target in record.targets if target.is_judged and not target.private]
    failing = sum(not target.passes for target in judged)
    by_limits = all(target.has_limits for target in judged)
    goal = f"goal of {record.goal:g}%"
    if len(judged) <= 1:
        subject = "the requirement" if by_limits else f"the {goal}"
        return f"{subject} is not met" if failing else f"{subject} is met"
    targets = _counted_targets(record, judged, as_one_total=failing > 0)
    if len(judged) < len(record.targets):
        targets += " with a requirement"
    if not failing:
        subject = (
            f"the planned {targets}" if record.is_of_part_of_the_building else f"all {targets}"
        )
        return f"{subject} meet their requirements" if by_limits else f"{subject} meet the {goal}"
    if by_limits:
        verb = "misses" if failing == 1 else "miss"
        return f"{failing} of {targets} {verb} the requirement"
    verb = "fails" if failing == 1 else "fail"
    return f"{failing} of {targets} {verb} at a {goal}"


def _counted_targets(record: Record, targets: list[TargetRecord], *, as_one_total: bool) -> str:
    """Such as "5 rooms and 1 stair". After "2 of", only "6 rooms and stairs" reads right."""
    noun = record.target_noun
    stair_count = sum(target.type is AreaType.STAIR for target in targets)
    if noun != "room" or not stair_count:
        return counted(len(targets), noun)
    stairs = counted(stair_count, "stair")
    if stair_count == len(targets):
        return stairs
    if as_one_total:
        return f"{len(targets)} rooms and stairs"
    return f"{counted(len(targets) - stair_count, noun)} and {stairs}"


def _not_planned(record: Record) -> list[str]:
    """Clauses on what is in the building and not in the plan."""
    clauses = []
    if record.left_out:
        clauses.append(f"{left_out_area(record.left_out)} of floor is left out")
    if has_code(record.notes, Code.WALLS_OR_FLOORS_MISSING):
        clauses.append("the model lacks walls or floors")
    if has_code(record.notes, Code.ROOMS_OUTDATED):
        clauses.append("a model was added after the rooms were found")
    return clauses


def left_out_area(floors: Iterable[LeftOut]) -> str:
    return f"{round(sum(floor.area for floor in floors), 1):,g} m²"


def left_out_line(floor: LeftOut) -> str:
    return f"{floor.name} ({floor.storey}, {floor.area:g} m²) is left out: {floor.reason}"


def _not_judged(record: Record) -> list[str]:
    """A clause on the targets that the verdict leaves out, so that "all" cannot mislead."""
    counts = Counter(target.outcome for target in record.targets)
    phrases = []
    violated = sum(target.private and not target.passes for target in record.targets)
    if violated:
        private = violated + counts.pop(Outcome.PRIVATE, 0)
        phrases.append(f"privacy is violated in {violated} of {counted(private, 'private area')}")
    for outcome, (of_one, of_many) in _LEFT_OUT.items():
        if counts[outcome]:
            phrases.append(f"{counts[outcome]} {of_one if counts[outcome] == 1 else of_many}")
    return [", ".join(phrases)] if phrases else []


def _verdict_on_the_whole(record: Record) -> list[str]:
    goal = f"the goal of {record.goal:g}%"
    unreached = f"{out_of_reach(record)} is out of reach"
    if record.is_met_only_within_reach:
        cause = unreached if record.unreached_area else "area under furniture counts towards it"
        remedy = "add candidates, or set Scope to Each Target and generate again"
        return [f"{goal} is met only because {cause} ({remedy})"]
    clauses = []
    if not record.goal_met:
        reached = record.achieved if record.given else record.covered
        is_violated = any(target.private and not target.passes for target in record.targets)
        broken = "privacy is violated" if is_violated else "a limit is broken"
        clauses.append(f"{goal} is not met" if reached < record.goal else broken)
    if record.unreached_area:
        clauses.append(unreached)
    return clauses


def _bound(record: Record) -> str:
    """What is known of better layouts, where the search did not prove its own."""
    bound = floored(record.lower_bound)
    by_count = _cost_is_the_count(record)
    if not record.goal_met or bound >= record.cost:
        verb = "needs" if by_count else "costs"
        return f"not proven: the goal {verb} at least {bound:g}"
    superlative = "best" if by_count else "lowest"
    return f"the {superlative} possible is {bound:g} to {record.cost:g}"


def _proof(record: Record) -> str:
    count = len(record.selected)
    would_do = "would do" if record.goal_met else "would do as well"
    if record.arrays:
        return f"no cheaper choice of the {record.arrays} arrays {would_do}"
    if record.alternatives and record.rank is not Rank.AREA:
        return f"no {count} of these candidates rank higher"
    # A room that cannot meet the goal gets all it can, unless Max Sensors holds it back.
    is_held_back = not record.judges_each_target or count == record.max_sensors
    if record.alternatives or (not record.goal_met and is_held_back):
        do_better = "come closer" if record.judges_each_target else "cover more"
        return f"no {max(count, record.max_sensors)} of these candidates would {do_better}"
    if _cost_is_the_count(record) and count > 1:
        return f"no {count - 1} of these candidates {would_do}"
    return f"no cheaper choice of these candidates {would_do}"


def _light(lighting: Lighting) -> str:
    lumens = f"{lighting.lumens:,.0f} lm"
    parts = [lumens if lighting.maintenance_factor == 1 else f"{lumens} maintained"]
    if lighting.power.watts is not None:
        parts.append(f"{lighting.power.watts:,.0f} W")
    if lighting.power.watts_per_m2:
        parts.append(f"{lighting.power.watts_per_m2:.1f} W/m²")
    if lighting.direct_light_only:
        parts.append("direct light only")
    else:
        parts.append(f"with bounced light, good to {lighting.bounce_error:g}%")
    return ", ".join(parts)


def failure_line(target: TargetRecord) -> str:
    if target.has_limits or target.private:
        return f"{target.name} fails: {target.reason}"
    return f"{target.name} fails with {percent(target.achieved)}: {target.reason}"


def lux_line(target: TargetRecord) -> str:
    light = target.light
    if light is None or light.lux is None:
        return f"{target.name}: no open area"
    figures = [
        f"{math.floor(light.lux.minimum)} to {light.lux.maximum:.0f} lx",
        f"average {math.floor(light.lux.average)}",
        f"U0 {floored(light.lux.u0):.2f}",
    ]
    if light.glare is not None:
        figures.append(f"UGR {glare_text(light.glare)}")
    if light.watts_per_m2:
        figures.append(f"{light.watts_per_m2:.1f} W/m²")
    return f"{target.name}: {', '.join(figures)}"
