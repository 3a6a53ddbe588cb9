"""Apart from `__init__`, which imports the rest of the package."""

__version__ = "0.2.0"
