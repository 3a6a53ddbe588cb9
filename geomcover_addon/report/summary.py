"""A result in plain words."""

import math

from .record import Record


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
    """Clauses such as: 5 of 100 cameras cover 99.2%; 4 cannot; 0.4% is out of reach."""
    count, kind = len(record["selected"]), record["mode"].lower()
    verb = "covers" if count == 1 else "cover"
    clauses = [f"{count} of {record['candidates']} {kind} {verb} {percent(record['covered'])}"]
    by_count = all(sensor["cost"] == 1 for sensor in record["schedule"]) and record["equal_costs"]
    if not by_count:
        clauses.append(f"the cost is {record['cost']:g}")
    if not record["goal_met"]:
        short = record["covered"] < record["goal"]
        clauses.append(
            f"the goal of {record['goal']:g}% is not met" if short else "a limit is broken"
        )
    if not record["given"]:
        clauses.append(_proof(record, count, by_count))
    if record["uncoverable"] > 0:
        clauses.append(f"{percent(record['uncoverable'])} is out of reach")
    if record["mode"] == "LAMPS":
        watts = "" if record["watts"] is None else f", {record['watts']:,.0f} W"
        clauses.append(f"{record['lumens']:,.0f} lm{watts}, direct light only")
    return clauses


def _proof(record: Record, count: int, by_count: bool) -> str:
    if not record["proven"]:
        bound = floored(record["lower_bound"])
        return f"not proven: the goal {'needs' if by_count else 'costs'} at least {bound:g}"
    if record["alternatives"] and record["rank"] != "AREA":
        return f"no {count} rank higher"
    if record["alternatives"] or not record["goal_met"]:
        return f"no {max(count, record['max_sensors'])} cover more"
    return f"{count - 1} cannot" if by_count and count > 1 else "nothing cheaper can"


def lux_line(target: Record) -> str:
    lux = target["lux"]
    figures = f"{lux['minimum']:.0f} to {lux['maximum']:.0f} lx, average {lux['average']:.0f}"
    return f"{target['name']}: {figures}, U0 {floored(lux['u0']):.2f}"
