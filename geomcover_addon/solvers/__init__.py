"""Chooses sensors from a coverage matrix. Nothing here knows Blender or geometry.

The problem is a weighted, partial set multi-cover. These words are used throughout:

- A row is a sample, or several equal ones. Its weight is their area.
- A level is what one sensor gives one row: a view, or some lux.
- A row is satisfied once the chosen sensors' levels add up to its need. Until then the rest is
  missing, and the row is open.
- The loss of a choice is the area of its open rows. The goal allows a certain loss.
- A sensor's share of a row is min(level / missing, 1), and its credit is the sum of weight times
  share over the open rows. A row can only be satisfied by shares that add up to 1 or more, so no
  set of sensors regains more area than the sum of their credits. Most bounds rest on this.

The matrix may hold levels that are too high, but none that is too low. So a lower bound for the
matrix holds for the true levels too, and only answers have to be verified.

Start reading at `solve`, then `problem` and `search`.
"""
