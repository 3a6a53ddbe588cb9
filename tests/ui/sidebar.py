"""Where the sidebar's buttons are in a window of the tests, and the first clicks."""

# Pixels from the sidebar's top left corner.
IMPORT, FIND_ROOMS, FLOORS, PRESET = (55, 168), (200, 168), (55, 188), (205, 188)
GENERATE, SOLVE = (75, 262), (130, 330)
GOAL, FIRST_HEADER, SAMPLES = (60, 300), (70, 16), (200, 16)
CAMERAS, LAMPS, SOLVE_LAMPS = (70, 44), (190, 44), (130, 356)
# With the first panel closed, and a verdict of two lines under it.
EXPORT_REPORT, UPPER_STOREY = (130, 140), (130, 203)
THIRD_SENSOR, LOOK = (110, 443), (75, 526)
WORST_FAILURE = (80, 174)  # under an edited layout's verdict and proof
EXPORT_EDITED = (130, 226)  # under those, and one failure
FAILURE_ROW = 20  # the height of each further one


def solved_shop(window):
    window.wait(lambda state: state["scene"] == "Shop" and state["tab"] == "GeomCover")
    window.press(FIND_ROOMS)
    window.wait(lambda state: state["scope"] == "EACH" and not state["running"])
    window.press(GENERATE)
    window.wait(lambda state: state["cameras"] > 1 and not state["running"])
    window.press(SOLVE)
    return window.wait(lambda state: state["numbers"] and not state["running"])
