"""The three ways to plan: for the whole scene, room by room, and with arrays.

`picking` chooses one at the start of a run. Nothing that a planner calls asks which it is.
"""
