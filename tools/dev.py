"""Sets up all that it needs, then runs a task. It needs only Python 3.11 or 3.13."""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tools import environment, extension  # noqa: E402

_WINDOW_AND_BROWSER = ("xvfb", "xdotool", "chromium")
_PYTEST_ON_TWO_CORES = ("-m", "pytest", "-q", "-n", "2", "--dist", "loadgroup")


def run(*command: str | Path) -> int:
    return subprocess.run(command, cwd=ROOT, check=False).returncode


def demo(extra: list[str]) -> int:
    """Plan the cameras of the sample shop, from its bare model to a report."""
    python, output = environment.set_up(), ROOT / "output"
    output.mkdir(exist_ok=True)
    blend, report = output / "shop.blend", output / "shop.html"
    asked = ("--preset", "RECOGNISE", "--doors", "IDENTIFY", "--products", "generic")
    arguments = ("layout", "blend_samples/shop.blend", *asked, "--save", blend, "--report", report)
    status = run(python, "-m", "geomcover_addon", *arguments, *extra)
    if status == 0:
        print(f"\nOpen the painted scene in Blender: {blend}\nThe report is: {report}")
    return status


def quick(extra: list[str]) -> int:
    """Run the checkers and all but the slow tests, on one bpy. Further arguments go to pytest."""
    python = environment.set_up()
    statuses = _run_checkers(python)
    statuses.append(run(python, *_PYTEST_ON_TWO_CORES, "-m", "not slow", *extra))
    return int(any(statuses))


def test(extra: list[str]) -> int:
    """Run the checkers and the tests. Further arguments go to pytest, and skip the other bpys."""
    main_version = environment.MAIN_BPY[environment.own_python()]
    other_versions = []
    if not extra:
        other_versions = [version for version in environment.BPY_PYTHONS if version != main_version]
    environment.install_system_packages((*environment.DEBIAN_PACKAGES, *_WINDOW_AND_BROWSER))
    # The other versions install beside the main one, and beside its checks.
    with ThreadPoolExecutor(1) as downloads:
        other_pythons = downloads.map(environment.with_other_bpy, other_versions)
        python = environment.set_up()
        statuses = _run_checkers(python)
        statuses.append(run(python, *_PYTEST_ON_TWO_CORES, *extra))
    # One worker for each version is quicker than two, which would each warm up.
    with ThreadPoolExecutor() as runs:
        statuses += runs.map(_run_portable_tests, other_versions, other_pythons)
    return int(any(statuses))


def _run_checkers(python: Path) -> list[int]:
    return [
        run(python.with_name("lint-imports"), "--no-cache", "--no-logo"),
        run(python, "-m", "ruff", "check"),
        run(python, "-m", "ruff", "format", "--check"),
        run(python, "-m", "mypy"),
    ]


def _run_portable_tests(version: str, python: Path | None) -> int:
    """Prints when it is done, so that versions which run together do not mix their lines."""
    if python is None:
        print(f"\nbpy {version} is skipped: its Python is not found", flush=True)
        return 0
    oldest, *_, newest = environment.BPY_PYTHONS
    markers = "portable" if version in (oldest, newest) else "portable and not slow"
    # bpy 4.2 crashes as Python ends if it has drawn. In a worker, that does not set the status.
    done = subprocess.run(
        [python, "-m", "pytest", "-q", "-n", "1", "-m", markers],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    print(f"\nbpy {version}\n{done.stdout}", end="", flush=True)
    return done.returncode


def build(_extra: list[str]) -> int:
    """Make the extension zips in dist/."""
    python = environment.venv("build")
    for platform in extension.PLATFORMS:
        print(extension.build(python, platform, ROOT / "dist"))
    return 0


def bench(extra: list[str]) -> int:
    """Run the benchmarks, or the named ones."""
    return run(environment.set_up(), "-m", "benchmarks", *extra)


def main() -> int:
    tasks = {task.__name__: task for task in (demo, quick, test, build, bench)}
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="task", required=True)
    for name, task in tasks.items():
        commands.add_parser(name, help=task.__doc__)
    options, extra = parser.parse_known_args()
    # Packages are installed uncompiled. With this set, every process would compile them again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if options.task in ("quick", "test"):
        # The tests already fill the cores, where the idle threads of BLAS would only spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return tasks[options.task](extra)
    except subprocess.CalledProcessError as error:
        sys.exit(f"This failed, for the reason above: {' '.join(map(str, error.cmd))}")


if __name__ == "__main__":
    sys.exit(main())
