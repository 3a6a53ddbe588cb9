"""The hash table of the bounce's cells, against a dict."""

import numpy as np
import pytest

from geomcover_addon.coverage.bounce.key_table import KeyTable


@pytest.mark.parametrize("stride", [1, 1 << 20, 1 << 45])  # as a voxel's axes are packed
def test_it_answers_as_a_dict_does_while_it_grows(stride):
    keys = np.random.default_rng(0).permutation(6000) * stride
    table = KeyTable()
    known = {}
    for new in np.split(keys[:5000], [0, 1, 60, 70, 3000]):
        numbers = len(known) + np.arange(len(new))
        table.add(new, numbers)
        known |= dict(zip(new.tolist(), numbers.tolist(), strict=True))
        assert table.numbers(keys).tolist() == [known.get(key, -1) for key in keys.tolist()]
