"""The shaders keep to what shaders/README.md lists as common to OpenGL, Vulkan and Metal."""

import re

from tests.shared import ROOT

FOLDER = ROOT / "geomcover_addon" / "coverage" / "gpu" / "shaders"
SOURCE = re.sub(r"(?s)/\*.*?\*/", "", "\n".join(p.read_text() for p in FOLDER.glob("*.glsl")))


def test_only_the_listed_built_ins_are_used():
    rows = re.findall(r"(?m)^\|.*", (FOLDER / "README.md").read_text())
    allowed = set(re.findall(r"`(\w+)`", " ".join(rows)))
    own = {*re.findall(r"(?m)^\w+ (\w+)\(", SOURCE), "Real", "defined"}
    used = {*re.findall(r"(\w+)\(", SOURCE), *re.findall(r"gl_\w+", SOURCE)}
    assert "textureGather" in used
    assert used - own - allowed == set()


def test_no_gather_names_a_component():
    calls = re.findall(r"textureGather\(((?:[^()]|\([^()]*\))*)\)", SOURCE)
    assert len(calls) == SOURCE.count("textureGather")
    assert {re.sub(r"\([^()]*\)", "", call).count(",") for call in calls} == {1}
