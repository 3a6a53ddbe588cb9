"""Declares the two passes' shaders in the one way that OpenGL, Vulkan and Metal all accept."""

from pathlib import Path

import gpu

BLOCK_SIDE = 32
CORNER_ROW = 4096

_SOURCES = Path(__file__).parent / "shaders"
_VIEW_STRUCT = """
struct ViewData {
  mat4 to_view;
  vec4 origin; /* w: 1 for parallel sight lines */
  vec4 back;   /* the eye's Z; w: 1 if it sees all round */
  vec4 frame;  /* the eye's own window */
  vec4 window; /* the part of it that the ID buffer holds */
  vec4 range;  /* near, far, lift, rounding in the eye's position */
  vec4 pixels; /* width, height, size of a pixel at depth 1 */
};
"""


def id_shader() -> gpu.types.GPUShader:
    info = gpu.types.GPUShaderCreateInfo()
    info.push_constant("MAT4", "to_view")
    info.push_constant("VEC4", "origin")  # w: 1 for parallel sight lines
    info.push_constant("VEC4", "window")
    info.push_constant("VEC4", "range")  # near plane, greatest depth, near radius
    info.vertex_in(0, "VEC4", "corner")  # w: the triangle's number
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_ids")
    stages.smooth("VEC3", "seen")
    stages.flat("FLOAT", "triangle")
    info.vertex_out(stages)
    info.fragment_out(0, "FLOAT", "id")
    if hasattr(info, "depth_write"):  # not in Blender 4.2, whose OpenGL does without
        info.depth_write("ANY")
    return _compiled(info, "ids")


def decide_shader() -> gpu.types.GPUShader:
    info = gpu.types.GPUShaderCreateInfo()
    info.define("BLOCK_SIDE", str(BLOCK_SIDE))
    info.define("CORNER_ROW", str(CORNER_ROW))
    info.typedef_source(_VIEW_STRUCT)
    info.uniform_buf(0, "ViewData", "view")
    for slot, name in enumerate(("points", "normals", "corners", "ids")):
        info.sampler(slot, "FLOAT_2D", name)
    info.vertex_in(0, "VEC4", "square")
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_decide")
    stages.flat("VEC2", "block")
    info.vertex_out(stages)
    info.fragment_out(0, "FLOAT", "level")
    return _compiled(info, "decide")


def _compiled(info: gpu.types.GPUShaderCreateInfo, name: str) -> gpu.types.GPUShader:
    info.vertex_source((_SOURCES / f"{name}.vert.glsl").read_text(encoding="utf-8"))
    info.fragment_source((_SOURCES / f"{name}.frag.glsl").read_text(encoding="utf-8"))
    return gpu.shader.create_from_info(info)
