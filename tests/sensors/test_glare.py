"""The unified glare rating, against published tables and its formula."""

import numpy as np
import pytest

from geomcover_addon import api
from tests.builders import rectangle, tag, walled_room
from tests.lamp_builders import ies_text, lamp, lopsided_ies
from tests.results import stored_json


@pytest.mark.parametrize(
    ("sample", "source", "spacing", "tolerance"),
    [*((n, "relux", 0.25, 0.6) for n in ("01", "02", "03", "10", "11")), ("11", "cie190", 1, 0.3)],
)
def test_the_published_tables(shared_data, sample, source, spacing, tolerance):
    table = api.glare_table(shared_data / "glare" / f"sample_{sample}.ldt", spacing)
    expected = np.genfromtxt(shared_data / "glare" / f"sample_{sample}_{source}.csv", delimiter=",")
    assert table.shape == (19, 10)
    assert np.nanmax(np.abs(table - expected)) <= tolerance
    assert (table[np.isnan(expected)] < 10 + tolerance).all()  # printed as "<10"


def test_a_file_without_a_size_is_refused(tmp_path):
    (tmp_path / "point.ies").write_text(lopsided_ies())
    with pytest.raises(api.GeomCoverError, match=r"point\.ies.*no size"):
        api.glare_table(tmp_path / "point.ies")


@pytest.mark.slow
def test_a_standard_room_agrees_with_its_table(scene, tmp_path):
    """4H by 4H at 70/50/20. The table's observer stands at the wall, and ours anywhere."""
    gamma, path = np.arange(0, 91, 5), tmp_path / "panel.ies"
    path.write_text(ies_text(gamma, [0], 1200 * np.cos(np.radians(gamma)), size=0.6))
    walled_room(rectangle(8, 8), height=3.21, offset=0.75, lux=1)
    for x, y in np.ndindex(4, 4):
        lamp(at=(1 + 2 * x, 1 + 2 * y, 3.2), photometry=str(path))

    def rated(**settings):
        api.evaluate(tag(scene, bounce=True, engine="RAYS", **settings))
        return stored_json(scene)["targets"][0]["glare"]

    new = rated()
    assert -0.3 < new - api.glare_table(path, 1)[8, 0] < 2
    assert rated(maintenance_factor=0.5) == pytest.approx(new, abs=0.01)
    tag(scene.objects["Room"], max_glare=new - 1)
    assert not api.evaluate(scene).solution.goal_met
    assert "UGR" in stored_json(scene)["targets"][0]["reason"]
