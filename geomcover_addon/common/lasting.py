"""Marks the large values that are handed to workers only once."""


class Lasting:
    """Once it is made, nothing in it changes but what it works out for itself.

    It must not hold anything that holds it.
    """
