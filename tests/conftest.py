import shutil
import sys
import time
from contextlib import ExitStack

import pytest

from blend_samples import kit  # it imports bpy, which makes `gpu` and `mathutils` importable
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.solvers.exact import highs, optimal
from tests.real_blender import Blender, find_blender
from tests.shared import DATA, SAMPLES
from tools import extension

# The engine, scene and operator tests, which run on every supported Blender.
PORTABLE = {
    *("test_cameras", "test_engines", "test_lamps", "test_models", "test_outdating"),
    *("test_promises", "test_reading", "test_real_scenes", "test_results", "test_sampling"),
    *("test_sensor_kinds", "test_verdicts", "test_writing", "test_misreadings"),
    *("test_render_lights", "test_seeing", "test_modes", "test_drawn_buildings"),
}


@pytest.fixture(scope="session")
def between_tests():
    with ExitStack() as kept:
        yield kept


@pytest.fixture(autouse=True)
def one_highs_process(request, between_tests):
    """Tests share HiGHS's process as the solves of one run do, since it is slow to start."""
    if request.node.get_closest_marker("watches_children"):
        between_tests.close()
    else:
        between_tests.enter_context(highs.shared_highs())


@pytest.fixture
def no_spare_search(monkeypatch):
    """Frees a core during a long proof. The spare search's answer counts only if time runs out."""

    def wait(_):
        time.sleep(highs.POLL_SECONDS)
        yield from ()

    monkeypatch.setattr(optimal._SpareSearch, "step", wait)


@pytest.fixture
def scene():
    """An empty scene with the add-on registered."""
    cache.clear()
    made = kit.new_scene("Test")
    made.geomcover.samples = 4000
    return made


@pytest.fixture(params=["GPU", "RAYS"])
def engine(request, scene):
    scene.geomcover.engine = request.param
    return request.param


@pytest.fixture
def shared_data():
    if not DATA.is_dir():
        pytest.skip(f"the public test data is not at {DATA}")
    return DATA


@pytest.fixture(scope="session")
def blender(tmp_path_factory):
    """A real Blender, with the built zip installed into a fresh profile."""
    if not find_blender() or sys.platform != "linux":
        pytest.skip("needs Linux and a Blender executable; set BLENDER to one")
    made = Blender(find_blender(), tmp_path_factory.mktemp("blender"))
    archive = extension.build(sys.executable, "linux-x64", made.folder)
    for command in (["validate"], ["install-file", "--repo", "user_default", "--enable"]):
        done = made.run("--command", "extension", *command, archive)
        assert done.returncode == 0, done.stdout + done.stderr
    shutil.copy(SAMPLES / "pavilion.blend", made.folder)
    return made


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in PORTABLE and "shared_data" not in item.fixturenames:
            item.add_marker(pytest.mark.portable)
        if {"blender", "shared_data"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if "blender" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("blender"))  # its first run builds it
