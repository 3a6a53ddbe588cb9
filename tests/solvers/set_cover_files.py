"""Reads the public set cover instances and art gallery polygons."""

import csv
from fractions import Fraction

import numpy as np

from blend_samples import kit
from tests.builders import camera, mesh
from tests.shared import DATA


def published(folder):
    """The optimum of each instance in a folder, by file name."""
    with (DATA / folder / "optima.csv").open() as file:
        return {name: int(value) for name, value, *_ in list(csv.reader(file))[1:]}


def read_instance(name):
    """(rows, columns) levels and (columns,) costs. A file's name tells its format."""
    numbers = iter(map(int, (DATA / "setcover" / name).read_text().split()))

    def take(count):
        return np.array([next(numbers) for _ in range(count)], int)

    if name.startswith("stn"):
        columns, rows = take(2)
    else:
        rows, columns = take(2)
    costs = take(columns) if name.startswith("scp") else np.ones(columns)
    levels = np.zeros((rows, columns), bool)
    for row in levels:
        if name.startswith("AC"):
            _, count = take(2)
            row[take(count)] = True
        elif name.startswith("stn"):  # Steiner triples, whose columns count from 1
            row[take(3) - 1] = True
        else:  # the OR-Library's, whose columns count from 1 too
            (count,) = take(1)
            row[take(count) - 1] = True
    return levels, costs


def gallery(name, samples):
    """The polygon as a room, with an omni camera just inside each corner."""
    numbers = [float(Fraction(word)) for word in (DATA / "artgallery" / name).read_text().split()]
    corners = np.reshape(numbers[1:], (-1, 2))
    corners = (corners - corners.mean(axis=0)) * 40 / np.ptp(corners, axis=0).max()
    count = len(corners)
    scene = kit.new_scene("Gallery")
    scene.geomcover.samples, scene.geomcover.goal = samples, 100
    low, high = (np.c_[corners, np.full(count, z)] for z in (0, 3))
    mesh("Floor", low, [range(count)], role="TARGET")
    walls = [(i, (i + 1) % count, (i + 1) % count + count, i + count) for i in range(count)]
    mesh("Walls", np.concatenate([low, high]), walls)

    edges = np.roll(corners, -1, axis=0) - corners
    inward = edges[:, ::-1] * (-1, 1) / np.linalg.norm(edges, axis=1, keepdims=True)
    bisectors = inward + np.roll(inward, 1, axis=0)
    places = corners + 0.002 * bisectors / np.linalg.norm(bisectors, axis=1, keepdims=True)
    for x, y in places:
        camera(at=(x, y, 2.5), omni=True).data.clip_start = 1e-5
    return scene
