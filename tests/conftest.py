import bpy  # noqa: F401 - it makes `gpu` and `mathutils` importable
import pytest


@pytest.fixture
def scene():
    """An empty scene with the add-on registered."""
    from blend_samples import kit
    from geomcover_addon.pipeline import cache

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
    from tests.shared import DATA

    if not DATA.is_dir():
        pytest.skip(f"the public test data is not at {DATA}")
    return DATA
