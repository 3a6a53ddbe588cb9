"""A result in plain sentences."""

import math

from .record import Record


def percent(value: float) -> str:
    """One decimal, and never 0% or 100% for what is only nearly so."""
    if 0 < value < 0.05:
        return "under 0.1%"
    tenths = round(value * 10) if value < 50 else math.floor(value * 10 + 1e-6)
    return f"{min(tenths, 999 if value < 100 else 1000) / 10:g}%"


def summary(record: Record) -> list[str]:
    count = len(record["selected"])
    kind = record["mode"].lower()
    verb = "covers" if count == 1 else "cover"
    lines = [f"{count} of {record['candidates']} {kind} {verb} {percent(record['covered'])}"]
    by_count = record["cost"] == count
    if not by_count:
        lines.append(f"They cost {record['cost']:g}")
    if not record["goal_met"]:
        lines.append(f"The goal of {record['goal']:g}% is not met")
    if record["proven"] and record["alternatives"] and record["rank"] != "AREA":
        lines.append(f"Proven: no {count} rank higher")
    elif record["proven"] and (not record["goal_met"] or record["method"] == "EXHAUSTIVE"):
        lines.append(f"Proven: no {max(count, record['max_sensors'])} cover more")
    elif record["proven"]:
        lines.append("Proven: none is cheaper")
    else:
        bound = math.floor(record["lower_bound"] * 100 + 1e-6) / 100
        lines.append(f"Not proven: the goal costs at least {bound:g}")
    if record["uncoverable"] > 0:
        lines.append(f"{percent(record['uncoverable']).capitalize()} is out of reach")
    if record["mode"] == "LAMPS":
        watts = "" if record["watts"] is None else f", {record['watts']:,.0f} W"
        lines.append(f"{record['lumens']:,.0f} lm{watts}, direct light only")
    return lines


def lux_line(target: Record) -> str:
    lux = target["lux"]
    figures = f"{lux['minimum']:.0f} to {lux['maximum']:.0f} lx, average {lux['average']:.0f}"
    return f"{target['name']}: {figures}, U0 {math.floor(lux['u0'] * 100 + 1e-6) / 100:.2f}"
