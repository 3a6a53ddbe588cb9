"""The extension zip in a real Blender, and the pip package outside the checkout."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import geomcover_addon
from tests.building.office import row_of_rooms
from tests.shared import ROOT, SAMPLES


def test_the_manifest_has_the_package_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert manifest["version"] == geomcover_addon.__version__


def test_the_zip_solves_through_command(blender):
    arguments = ["pavilion.blend", "--json", "out.json", "--samples", "20000", "--engine", "GPU"]
    done = blender.run("--command", "geomcover", "solve", *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    record = json.loads((blender.folder / "out.json").read_text())
    assert (record["engine"], record["proven"], record["notes"]) == ("GPU", True, [])
    assert blender.run("--command", "geomcover", "solve", "missing.blend").returncode == 2


def test_the_zip_solves_in_the_background(blender):
    script = (
        "import bpy; settings = bpy.context.scene.geomcover;"
        "settings.engine, settings.samples = 'GPU', 20000; bpy.ops.geomcover.solve();"
        "print('CHOSEN', len(bpy.data.collections['GeomCover Selected'].objects) > 0)"
    )
    done = blender.run("--background", "pavilion.blend", "--python-expr", script)
    assert "CHOSEN True" in done.stdout, done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_gives_a_working_command(tmp_path, source):
    """The dependencies come from this environment; GeomCover comes from the install alone."""
    checkout, site = tmp_path / "checkout", tmp_path / "site"
    ignored = shutil.ignore_patterns(".*", "dist", "build", "output", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, checkout, ignore=ignored)
    pip = [sys.executable, "-m", "pip", "-qq"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, checkout], check=True)
        package = next(tmp_path.glob("geomcover-*.whl"))
    elif not shutil.which("git"):
        pytest.skip("git is not installed")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
        for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
            subprocess.run([*git, *command], check=True)
        package = f"git+{checkout.as_uri()}"
    subprocess.run(
        [*pip, "install", "--no-deps", "--no-compile", "--target", site, package], check=True
    )
    shutil.rmtree(checkout, ignore_errors=True)
    command = [site / "bin" / "geomcover", "solve", SAMPLES / "pavilion.blend", "--engine", "GPU"]
    done = subprocess.run(
        [*command, "--samples", "3000"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "6 cameras: the goal of" in done.stdout


def test_the_zip_keeps_the_platforms_rules(blender):
    with zipfile.ZipFile(next(blender.folder.glob("*.zip"))) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        sources = [
            archive.read(name).decode() for name in archive.namelist() if name.endswith(".py")
        ]
    assert (manifest["license"], list(manifest["permissions"])) == (
        ["SPDX:GPL-3.0-or-later"],
        ["files"],
    )
    assert not any("numpy" in wheel for wheel in manifest["wheels"])
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    imported = {
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    }
    imported |= {
        node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level
    }
    called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
    assert not {name.split(".")[0] for name in imported} & {"geomcover_addon", "threading", "pip"}
    assert not called & {"eval", "exec", "sys.path.append", "sys.path.insert"}


@pytest.mark.skipif(os.cpu_count() < 2, reason="a worker needs a second core")
def test_the_zips_workers_find_their_package_and_measure_the_same(blender):
    script = """
import glob, os, tempfile, time, bpy, numpy
from bl_ext.user_default.geomcover import api
from bl_ext.user_default.geomcover.workers import cores
from bl_ext.user_default.geomcover.pipeline.measuring import cache
sizes, tempfile.tempdir = [], bpy.app.tempdir
def stand_back(progress):
    for path in glob.glob(tempfile.tempdir + "/*/replies"):
        deadline = time.time() + 120
        while not os.path.getsize(path):
            assert time.time() < deadline
            time.sleep(0.01)
        sizes.append(os.path.getsize(path))
scene = bpy.context.scene
scene.geomcover.samples, scene.geomcover.engine = 20000, "RAYS"
alone = api.measure(scene)
cache.clear()
cores._SETTLING_SECONDS = cores._WORTHWHILE_SECONDS = 0
helped = api.measure(scene, progress=stand_back)
same = numpy.array_equal(helped._data.matrix.data, alone._data.matrix.data)
print("HELPED", max(sizes) > 1000, same, helped.notes)
"""
    done = blender.run("--background", "pavilion.blend", "--python-expr", script)
    assert "HELPED True True ()" in done.stdout, done.stdout + done.stderr


def test_the_zip_holds_and_credits_all_that_its_wheels_need(blender):
    (path,) = blender.folder.glob("*.zip")
    with zipfile.ZipFile(path) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    bundled = {canonicalize_name(Path(wheel).name.split("-")[0]) for wheel in manifest["wheels"]}
    needs = [Requirement(text) for name in bundled for text in metadata.requires(name) or ()]
    needed = {
        canonicalize_name(need.name)
        for need in needs
        for system, platform in (("Linux", "linux"), ("Windows", "win32"), ("Darwin", "darwin"))
        if need.marker is None
        or need.marker.evaluate({"extra": "", "platform_system": system, "sys_platform": platform})
    }
    assert needed - bundled == {"numpy"}
    credits = canonicalize_name(" ".join(manifest["copyright"]))
    assert [name for name in bundled if f"({name})" not in credits] == []
    assert path.stat().st_size < 200e6


def test_the_zip_reads_and_writes_ifc_by_itself(blender):
    row_of_rooms().write(blender.folder / "rooms.ifc")
    options = ["--samples", "2000", "--mounts", "20", "--engine", "RAYS", "--ifc", "planned.ifc"]
    done = blender.run("--command", "geomcover", "layout", "rooms.ifc", *options)
    assert (done.returncode, "all 2 rooms meet" in done.stdout) == (0, True), done.stderr
    assert "IFCAUDIOVISUALAPPLIANCE(" in (blender.folder / "planned.ifc").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "script",
    [
        "from geomcover_addon import cli; cli.main(['solve', 'missing.blend', '--engine', 'RAYS'])",
        "from geomcover_addon import api; api.solve([[1]], 1, 'GREEDY', device='NumPy');"
        "import geomcover_addon.sensors.photometry.ugr, geomcover_addon.coverage.gpu.opener",
    ],
)
def test_blender_loads_before_embree(script):
    """Both bring an embree4.dll, and Windows keeps the first."""
    script = (
        "import os, sys; order = [];"
        "sys.addaudithook(lambda event, what: event == 'import' and order.append(what[0]));"
        f"{script}; import embreex;"
        "os._exit(order.index('embreex') < order.index('bpy'))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
