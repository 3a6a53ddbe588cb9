"""Output files and the clock, with the operating system's calls behaving as on Windows."""

import os
import subprocess
import sys

import pytest

from geomcover_addon.api import GeomCoverError
from geomcover_addon.common import files
from tests.shared import ROOT


def write(path):
    files.write_text(path, "new")


@pytest.mark.parametrize("action", [files.check_writable, write])
def test_a_folder_that_cannot_be_written_is_tried_once(tmp_path, monkeypatch, action):
    """There `os.access` calls it writable, so `tempfile` takes a refusal for a name in use."""
    tries = []

    def denied(path, *_arguments, **_options):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        for name in ("mkdir", "open"):
            patch.setattr(os, name, denied)
        patch.setattr(os, "name", "nt")
        with pytest.raises(GeomCoverError, match=r"plan\.html.*Access is denied"):
            action(tmp_path / "plan.html")


def test_a_written_file_inherits_the_rights_of_its_folder(tmp_path, monkeypatch):
    """There the mode 0o700 gives a folder, and all that is made in it, to its owner alone."""
    modes, make = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or make(path))
    write(tmp_path / "plan.html")
    assert modes == [0o777]
    assert [path.name for path in tmp_path.iterdir()] == ["plan.html"]


@pytest.mark.parametrize("locked_times", [2, 1000])
def test_a_file_under_a_virus_scan_is_waited_for(tmp_path, monkeypatch, locked_times):
    path, tries, replace = tmp_path / "plan.html", [], os.replace
    path.write_text("old")

    def locked(*paths):
        tries.append(paths)
        if len(tries) <= locked_times:
            raise PermissionError(13, "The file is being used by another process")
        replace(*paths)

    monkeypatch.setattr(os, "replace", locked)
    if locked_times > 2:
        with pytest.raises(GeomCoverError, match="used by another process"):
            write(path)
    else:
        write(path)
    assert [item.read_text() for item in tmp_path.iterdir()] == [
        "new" if len(tries) == 3 else "old"
    ]


def test_short_steps_are_timed_where_the_monotonic_clock_is_coarse():
    script = (
        "import time; fine = time.monotonic; time.monotonic = lambda: fine() // 0.0156 * 0.0156\n"
        "from geomcover_addon.common.jobs import now\n"
        "print(len({time.sleep(0.0001) or now() for _ in range(20)}))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "20"
