"""Declares the shaders in the one way that OpenGL, Vulkan and Metal all accept."""

from pathlib import Path

import gpu

from ..matrix import BLOCK
from ..sampling.samples import CELL

ROW = BLOCK  # the width of pass II's textures
CORNER_ROW = 4096
SHADING_VALUES = 8

_SOURCES = Path(__file__).parent / "shaders"
_VIEW_STRUCT = """
struct ViewData {
  mat4 to_view;
  mat4 from_view;
  vec4 origin;      /* w: 1 for parallel sight lines */
  vec4 back;        /* the eye's Z; w: 1 if it sees all round */
  vec4 frame;       /* the eye's own window */
  vec4 frame_scale; /* makes the four differences to it distances, positive inside */
  vec4 window;      /* the part that the ID buffer holds */
  vec4 range;       /* near, far, lift, rounding in the eye's position */
  vec4 pixels;      /* width, height, size of a pixel at depth 1, the most that to_view stretches */
  vec4 ids;         /* a texel of the ID buffer as a share of it, the depth that it holds as 1 */
};
"""
_SENSOR_STRUCT = f"struct SensorData {{ vec4 values[{SHADING_VALUES}]; }};"


class ShaderRefused(Exception):
    """The graphics driver does not compile a shader."""


def id_shader(parallel: bool) -> gpu.types.GPUShader:
    info = gpu.types.GPUShaderCreateInfo()
    if parallel:
        info.define("PARALLEL", "1")
    info.push_constant("MAT4", "to_view")
    info.push_constant("VEC4", "origin")
    info.push_constant("VEC4", "window")
    info.push_constant("VEC2", "range")  # near plane, greatest depth
    info.vertex_in(0, "VEC4", "corner")  # w: the triangle's number
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_ids")
    stages.flat("FLOAT", "triangle")
    info.vertex_out(stages)
    info.fragment_out(0, "VEC2", "nearest")
    if hasattr(info, "depth_write"):  # not in Blender 4.2, whose OpenGL does without
        info.depth_write("ANY")
    info.vertex_source(_source("ids.vert"))
    info.fragment_source(_source("ids.frag"))
    return _compiled(info)


def sight_shader(step: str) -> gpu.types.GPUShader:
    """`step` is "cells" or "samples"."""
    info = _domain_info(BLOCK // CELL if step == "cells" else CELL // 4, "corners", "ids")
    info.fragment_out(0, "FLOAT", "result")
    info.define("STAMPED", "1")
    info.define("CORNER_ROW", str(CORNER_ROW))
    info.define("CORNER_ROW_BITS", str(CORNER_ROW.bit_length() - 1))
    info.typedef_source(_VIEW_STRUCT)
    info.uniform_buf(0, "ViewData", "view")
    info.fragment_source(_source("domain", "sight", f"{step}.frag"))
    return _compiled(info)


def shade_shader(name: str, has_table: bool) -> gpu.types.GPUShader:
    """`name` is a file, and after an underscore a word to define in it."""
    file, _, variant = name.partition("_")
    info = _domain_info(BLOCK // 4, *["table"] * has_table)
    info.fragment_out(0, "VEC4", "result")
    if variant:
        info.define(variant.upper(), "1")
    info.typedef_source(_SENSOR_STRUCT)
    info.uniform_buf(0, "SensorData", "sensor")
    info.fragment_source(_source("domain", file, "shade.frag"))
    return _compiled(info)


def _domain_info(run: int, *samplers: str) -> gpu.types.GPUShaderCreateInfo:
    info = gpu.types.GPUShaderCreateInfo()
    info.define("ROW", str(ROW))
    info.define("ROW_BITS", str(ROW.bit_length() - 1))
    info.define("RUN_BITS", str(run.bit_length() - 1))
    for slot, name in enumerate(("runs", "points", "normals", *samplers)):
        info.sampler(slot, "FLOAT_2D", name)
    info.vertex_in(0, "VEC4", "corner")
    info.vertex_source(_source("domain.vert"))
    return info


def _compiled(info: gpu.types.GPUShaderCreateInfo) -> gpu.types.GPUShader:
    try:
        return gpu.shader.create_from_info(info)
    except Exception as error:  # the module raises nothing narrower
        raise ShaderRefused(str(error)) from error


def _source(*names: str) -> str:
    return "\n".join((_SOURCES / f"{name}.glsl").read_text(encoding="utf-8") for name in names)
