"""The operators. Each works with no window."""

from . import building, lamps, results, runs, tagging

CLASSES = (*tagging.CLASSES, *runs.CLASSES, *results.CLASSES, *lamps.CLASSES, *building.CLASSES)
