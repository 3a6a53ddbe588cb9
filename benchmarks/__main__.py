"""Runs the named benchmarks, or all, and prints each as a Markdown table."""

import argparse
import importlib
import os
import platform
import sys

NAMES = (
    "commands",
    "accuracy",
    "stages",
    "scaling",
    "site",
    "latency",
    "solvers",
    "published",
    "placement",
    "meshing",
    "floors",
    "buildings",
    "lit_buildings",
    "wifi",
    "arrays",
    "standard",
    "indoors",
    "dragging",
    "campus",
    "proofs",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    for name in names:
        importlib.import_module(f"benchmarks.{name}").main()
    sys.stdout.flush()
    os._exit(0)  # the bpy module can hang while it shuts down


if __name__ == "__main__":
    main()
