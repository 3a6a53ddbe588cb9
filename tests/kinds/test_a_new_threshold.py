"""A requirement that is added to cameras as the manual says holds everywhere."""

from dataclasses import replace

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.kinds.cameras import Cameras
from geomcover_addon.model.thresholds import Threshold
from geomcover_addon.sensors.camera import Camera
from tests.builders import camera, plane

NIGHT_RANGE = Threshold("night range")
EYE = (0, 0, 4)


@pytest.fixture
def yard(scene):
    plane(size=(10, 10), role="TARGET")
    camera(at=EYE, omni=True)
    return scene


def ask_for_a_night_range(monkeypatch, metres):
    usual_needs, usual_response = Cameras.with_needs, Camera.response

    def with_needs(self, target, source):
        target = usual_needs(self, target, source)
        return replace(target, thresholds={**target.thresholds, NIGHT_RANGE: metres})

    def response(self, eye, samples, rows):
        ranges = samples.threshold(NIGHT_RANGE)[samples.target[rows]]
        distances = np.linalg.norm(samples.points[rows] - self.identity.origin, axis=1)
        return usual_response(self, eye, samples, rows) & ((ranges == 0) | (distances <= ranges))

    monkeypatch.setattr(Cameras, "with_needs", with_needs)
    monkeypatch.setattr(Camera, "response", response)


def test_both_engines_honour_it(yard, engine, monkeypatch):
    assert api.measure(yard).column(0).all()
    ask_for_a_night_range(monkeypatch, 5)
    coverage = api.measure(yard)
    is_near = np.linalg.norm(coverage.points - EYE, axis=1) <= 5
    assert np.array_equal(coverage.column(0) > 0, is_near)


def test_an_older_matrix_fits_until_it_is_set(yard, monkeypatch, tmp_path):
    path = tmp_path / "yard.npz"
    api.measure(yard).save(path)
    ask_for_a_night_range(monkeypatch, 0)
    assert api.plan(yard, matrix=path).solution.goal_met
    ask_for_a_night_range(monkeypatch, 5)
    with pytest.raises(api.GeomCoverError, match="stale"):
        api.plan(yard, matrix=path)
