"""Public files from many exporters. The largest two are in the benchmark `floors`."""

import pytest

from tests.building.accounts import MOST_SHARE, accounts_of_file

# The first figure is with their spaces, and the second without.
ROOM_COUNTS = {
    "buildings/duplex": (20, 14),
    "buildings/fzk_haus": (7, 5),
    "buildings/sample_house": (3, 3),
    "more_buildings/bonsai_simple": (4, 4),
    "more_buildings/hom": (11, 11),
    "more_buildings/lantern_freecad": (18, 18),
    "more_buildings/openhouse": (1, 1),
    "more_buildings/whale_tall": (12, 12),
    "more_buildings/xbim_cpm": (6, 6),
    "more_buildings/xbim_house": (13, 13),
}


@pytest.mark.parametrize("name", ROOM_COUNTS)
def test_all_standing_places_are_in_a_room_or_left_out(shared_data, name):
    (path,) = shared_data.glob(f"{name}.ifc*")
    for count, found in zip(ROOM_COUNTS[name], accounts_of_file(path), strict=True):
        names, account, left_out = found
        assert len(names) == count
        assert account.unaccounted_share(left_out) <= MOST_SHARE
        assert account.doubled + account.in_the_air <= MOST_SHARE * account.standing
