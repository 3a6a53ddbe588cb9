"""Declares the shaders. shaders/README.md says what OpenGL, Vulkan and Metal all accept."""

from pathlib import Path

import gpu

from ...model.matrix import BLOCK
from ...model.samples import CELL
from .view_values import ViewValues

ROW = BLOCK  # the width of pass II's textures
CORNER_ROW = 4096
SHADING_VALUES = 8
# Bound as images, because a sampler's fetch looks for mipmaps, which is slow in software.
IMAGES = ("runs", "points", "normals", "corners")

_SOURCES = Path(__file__).parent / "shaders"
_VIEW_VALUES = tuple(f"view_{name}" for name in ViewValues._fields)
_SENSOR_VALUES = tuple(f"sensor_{index}" for index in range(SHADING_VALUES))


class ShaderRefused(Exception):
    """The graphics driver does not compile a shader."""


def id_shader(parallel: bool) -> gpu.types.GPUShader:
    info = gpu.types.GPUShaderCreateInfo()
    if parallel:
        info.define("PARALLEL", "1")
    info.push_constant("MAT4", "to_view")
    info.push_constant("VEC4", "origin")
    info.push_constant("VEC4", "window")
    info.push_constant("VEC4", "range")  # near plane, greatest depth, front of the slice
    info.vertex_in(0, "VEC4", "corner")  # w: the triangle's number
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_ids")
    stages.flat("FLOAT", "triangle")
    info.vertex_out(stages)
    info.fragment_out(0, "FLOAT", "out_id")
    info.fragment_out(1, "FLOAT", "out_nearness")
    info.vertex_source(_source("ids.vert"))
    info.fragment_source(_source("ids.frag"))
    return _compiled(info)


def sight_shader(step: str) -> gpu.types.GPUShader:
    """`step` is "cells" or "samples"."""
    info = _domain_info(BLOCK // CELL if step == "cells" else CELL // 4, _VIEW_VALUES)
    _image(info, "corners")
    info.sampler(len(IMAGES), "FLOAT_2D", "ids")
    if step == "cells":
        info.sampler(len(IMAGES) + 1, "FLOAT_2D", "nearnesses")
    info.define("Real", "float" if step == "cells" else "vec4")
    info.fragment_out(0, "FLOAT", "result")
    info.define("STAMPED", "1")
    info.define("CORNER_ROW", str(CORNER_ROW))
    info.define("CORNER_ROW_BITS", str(CORNER_ROW.bit_length() - 1))
    info.fragment_source(_source("domain", "sight", "shadow", f"{step}.frag"))
    return _compiled(info)


def shade_shader(name: str, has_table: bool) -> gpu.types.GPUShader:
    """`name` is a file, and after an underscore a word to define in it."""
    file, _, variant = name.partition("_")
    info = _domain_info(BLOCK // 4, _SENSOR_VALUES)
    if has_table:
        info.sampler(len(IMAGES), "FLOAT_2D", "table")
    info.fragment_out(0, "VEC4", "result")
    if variant:
        info.define(variant.upper(), "1")
    info.fragment_source(_source("domain", file, "shade.frag"))
    return _compiled(info)


def _domain_info(run: int, values: tuple[str, ...]) -> gpu.types.GPUShaderCreateInfo:
    info = gpu.types.GPUShaderCreateInfo()
    info.define("ROW", str(ROW))
    info.define("ROW_BITS", str(ROW.bit_length() - 1))
    info.define("RUN_BITS", str(run.bit_length() - 1))
    _image(info, "runs")
    _image(info, "points")
    _image(info, "normals")
    info.vertex_in(0, "VEC4", "corner")
    # The vertex stage hands these on, as software drivers fetch a fragment's uniforms lane by lane.
    info.typedef_source(f"struct Given {{ vec4 values[{len(values)}]; }};")
    info.uniform_buf(0, "Given", "given")
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_domain")
    for name in values:
        stages.flat("VEC4", name)
    info.vertex_out(stages)
    copies = "".join(f"{name} = given.values[{slot}];" for slot, name in enumerate(values))
    info.vertex_source(f"#define HAND_ON {copies}\n{_source('domain.vert')}")
    return info


def _image(info: gpu.types.GPUShaderCreateInfo, name: str) -> None:
    layout = "R32F" if name == "runs" else "RGBA32F"
    info.image(IMAGES.index(name), layout, "FLOAT_2D", name, qualifiers={"READ"})


def _compiled(info: gpu.types.GPUShaderCreateInfo) -> gpu.types.GPUShader:
    try:
        return gpu.shader.create_from_info(info)
    except Exception as error:  # the module raises nothing narrower
        raise ShaderRefused(str(error)) from error


def _source(*names: str) -> str:
    return "\n".join((_SOURCES / f"{name}.glsl").read_text(encoding="utf-8") for name in names)
