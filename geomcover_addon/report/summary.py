"""A result in plain words."""

import math

from .record import Record, upgraded


def percent(value: float) -> str:
    """One decimal, and never 0% or 100% for what is only nearly so."""
    if 0 < value < 0.05:
        return "under 0.1%"
    tenths = round(value * 10) if value < 50 else math.floor(value * 10 + 1e-6)
    return f"{min(tenths, 999 if value < 100 - 1e-9 else 1000) / 10:g}%"


def floored(value: float) -> float:
    """Down to hundredths, so that a bound or a uniformity never reads better than it is."""
    return math.floor(value * 100 + 1e-6) / 100


def summary(record: Record) -> list[str]:
    """Clauses such as: 5 of 100 cameras cover 99.2% of the open area; no 4 of these would do."""
    record = upgraded(record)
    count, kind = len(record["selected"]), record["mode"].lower()
    verb = ("covers" if count == 1 else "cover") + " only" * is_met_by_default(record)
    share = percent(record["achieved"])
    clauses = [f"{count} of {record['candidates']} {kind} {verb} {share} of the open area"]
    if record.get("arrays"):
        clauses = [f"{count} lamp{'s' * (count != 1)} in regular arrays"]
    is_each = record["scope"] == "EACH" or record.get("arrays")
    clauses += _by_target(record) if is_each else _as_a_whole(record)
    by_count = all(sensor["cost"] == 1 for sensor in record["schedule"]) and record["equal_costs"]
    if not by_count:
        clauses.append(f"the cost is {record['cost']:g}")
    if not record["given"]:
        clauses.append(_proof(record, count, by_count))
    if record["mode"] == "LAMPS":
        clauses.append(_light(record))
    return clauses


def _light(record: Record) -> str:
    aged = " maintained" * (record["maintenance_factor"] != 1)
    watts = "" if record["watts"] is None else f", {record['watts']:,.0f} W"
    if record.get("watts_per_m2"):
        watts += f", {record['watts_per_m2']:.1f} W/m²"
    kind = "direct light only"
    if not record["direct_light_only"]:
        kind = f"with bounced light, good to {record['bounce_error']:g}%"
    return f"{record['lumens']:,.0f} lm{aged}{watts}, {kind}"


def is_met_by_default(record: Record) -> bool:
    """Whether the goal is met only because the scope leaves out what no candidate reaches."""
    return record["goal_met"] and record["achieved"] < record["goal"]


def target_noun(record: Record) -> str:
    return "room" if all(target["storey"] for target in record["targets"]) else "target"


def out_of_reach(entry: Record) -> str:
    """As a share of the open area of the record, or of one of its targets."""
    return percent(100 * entry["unreached_area"] / (entry["open_area"] or 1))


def _by_target(record: Record) -> list[str]:
    count, noun, goal = len(record["targets"]), target_noun(record), f"{record['goal']:g}%"
    failing = sum(not target["passes"] for target in record["targets"])
    if all(any(target.get("limits", {}).values()) for target in record["targets"]):
        if count == 1:
            return [f"the requirement is {'not ' * failing}met"]
        if failing:
            return [f"{failing} of {count} {noun}s miss{'es' * (failing == 1)} the requirement"]
        return [f"all {count} {noun}s meet their requirements"]
    if count == 1:
        return [f"the goal of {goal} is {'not ' * failing}met"]
    if failing:
        return [f"{failing} of {count} {noun}s fail{'s' * (failing == 1)} at a goal of {goal}"]
    return [f"all {count} {noun}s meet the goal of {goal}"]


def _as_a_whole(record: Record) -> list[str]:
    goal = f"the goal of {record['goal']:g}%"
    if is_met_by_default(record):
        cause = f"{out_of_reach(record)} is out of reach"
        if not record["unreached_area"]:
            cause = "area under furniture counts towards it"
        remedy = "add candidates, or set Scope to Each Target and generate again"
        return [f"{goal} is met only because {cause} ({remedy})"]
    clauses = []
    if not record["goal_met"]:
        reached = record["achieved"] if record["given"] else record["covered"]
        clauses.append(f"{goal} is not met" if reached < record["goal"] else "a limit is broken")
    if record["unreached_area"]:
        clauses.append(f"{out_of_reach(record)} is out of reach")
    return clauses


def _proof(record: Record, count: int, by_count: bool) -> str:
    if not record["proven"]:
        bound = floored(record["lower_bound"])
        if not record["goal_met"] or bound >= record["cost"]:
            return f"not proven: the goal {'needs' if by_count else 'costs'} at least {bound:g}"
        return f"the {'best' if by_count else 'lowest'} possible is {bound:g} to {record['cost']:g}"
    if record.get("arrays"):
        as_well = " as well" * (not record["goal_met"])
        return f"no cheaper choice of the {record['arrays']} arrays would do{as_well}"
    if record["alternatives"] and record["rank"] != "AREA":
        return f"no {count} of these candidates rank higher"
    is_limited = record["scope"] != "EACH" or count == record["max_sensors"]
    if record["alternatives"] or (not record["goal_met"] and is_limited):
        better = "come closer" if record["scope"] == "EACH" else "cover more"
        return f"no {max(count, record['max_sensors'])} of these candidates would {better}"
    fewer = f"no {count - 1}" if by_count and count > 1 else "no cheaper choice"
    return f"{fewer} of these candidates would do{'' if record['goal_met'] else ' as well'}"


def verdict_word(target: Record) -> str:
    if target["required_area"] and not target["open_area"]:
        return "Built over"
    return "Pass" if target["passes"] else "Fail"


def failure_line(target: Record) -> str:
    if any(target.get("limits", {}).values()):
        return f"{target['name']} fails: {target['reason']}"
    return f"{target['name']} fails with {percent(target['achieved'])}: {target['reason']}"


def lux_line(target: Record) -> str:
    if not (lux := target["lux"]):
        return f"{target['name']}: no open area"
    figures = f"{lux['minimum']:.0f} to {lux['maximum']:.0f} lx, average {lux['average']:.0f}"
    figures += f", U0 {floored(lux['u0']):.2f}"
    if target.get("glare") is not None:
        figures += f", UGR {glare_text(target['glare'])}"
    if target.get("watts_per_m2"):
        figures += f", {target['watts_per_m2']:.1f} W/m²"
    return f"{target['name']}: {figures}"


def glare_text(rating: float) -> str:
    """Rounded up. The scale starts at 10, below which no one is bothered."""
    return "under 10" if rating < 10 else f"{math.ceil(10 * rating - 1e-6) / 10:.1f}"
