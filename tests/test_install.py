"""The extension zip in a real Blender, and the pip package outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tomllib

import pytest

import geomcover_addon
from tests.real_blender import Blender, find_blender
from tests.shared import ROOT, SAMPLES
from tools import extension


def test_the_manifest_has_the_package_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert manifest["version"] == geomcover_addon.__version__


@pytest.fixture(scope="module")
def blender(tmp_path_factory):
    """A fresh profile with the built zip installed."""
    if not find_blender() or sys.platform != "linux":
        pytest.skip("needs Linux and a Blender executable; set BLENDER to one")
    made = Blender(find_blender(), tmp_path_factory.mktemp("blender"))
    archive = extension.build(sys.executable, "linux-x64", made.folder)
    for command in (["validate"], ["install-file", "--repo", "user_default", "--enable"]):
        done = made.run("--command", "extension", *command, archive)
        assert done.returncode == 0, done.stdout + done.stderr
    shutil.copy(SAMPLES / "pavilion.blend", made.folder)
    return made


def test_the_zip_solves_through_command(blender):
    arguments = ["pavilion.blend", "--json", "out.json", "--samples", "20000"]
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
    subprocess.run([*pip, "install", "--no-deps", "--target", site, package], check=True)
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
    assert "cannot" in done.stdout
