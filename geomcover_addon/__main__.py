"""`python -m geomcover_addon` is the `geomcover` command."""

from .cli import console

if __name__ == "__main__":
    console()
