"""Declares the shaders. shaders/README.md says what OpenGL, Vulkan and Metal all accept."""

from pathlib import Path

import gpu

from ...model.matrix import BLOCK
from ...model.samples import CELL
from .transfer import PixelFormat
from .view_values import ViewValues

ROW = BLOCK  # the width of pass II's textures
CORNER_ROW = 4096  # the width of the texture that holds the triangles' corners
SHADING_VALUES = 8  # the vec4s that describe a sensor to the shader for its levels

# Pass II works on runs of pixels: one run for each block or cell that it is asked about.
CELLS_PER_BLOCK = BLOCK // CELL  # a pixel decides one cell
PIXELS_PER_DOUBTFUL_CELL = CELL // 4  # a pixel decides four samples
PIXELS_PER_SHADED_BLOCK = BLOCK // 4  # a pixel holds four levels

# Bound as images, because a sampler's fetch looks for mipmaps, which is slow in software.
IMAGES = ("runs", "points", "normals", "corners")
_FIRST_SAMPLER_SLOT = len(IMAGES)

_SOURCES = Path(__file__).parent / "shaders"
_VIEW_VALUES = tuple(f"view_{name}" for name in ViewValues._fields)
_SENSOR_VALUES = tuple(f"sensor_{index}" for index in range(SHADING_VALUES))


class ShaderRefused(Exception):
    """The graphics driver does not compile a shader."""


def id_shader(parallel: bool) -> gpu.types.GPUShader:
    """Pass I, for an eye whose sight lines are parallel or meet in a point."""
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


def cells_shader() -> gpu.types.GPUShader:
    """Pass II's first step, which decides whole cells."""
    info = _visibility_info("cells.frag", CELLS_PER_BLOCK, real_type="float")
    info.sampler(_FIRST_SAMPLER_SLOT + 1, "FLOAT_2D", "nearnesses")
    return _compiled(info)


def samples_shader() -> gpu.types.GPUShader:
    """Pass II's second step, which decides each sample of the doubtful cells."""
    return _compiled(_visibility_info("samples.frag", PIXELS_PER_DOUBTFUL_CELL, real_type="vec4"))


def shade_shader(name: str, has_table: bool) -> gpu.types.GPUShader:
    """Pass II's last step, which computes a sensor's levels.

    The name "lamp_spot" stands for lamp.glsl with SPOT defined, and "sun" for sun.glsl.
    """
    file, _, variant = name.partition("_")
    info = _domain_info(PIXELS_PER_SHADED_BLOCK, _SENSOR_VALUES)
    if has_table:
        info.sampler(_FIRST_SAMPLER_SLOT, "FLOAT_2D", "table")
    info.fragment_out(0, "VEC4", "result")
    if variant:
        info.define(variant.upper(), "1")
    info.fragment_source(_source("domain", file, "shade.frag"))
    return _compiled(info)


def _visibility_info(
    main_file: str, pixels_per_run: int, real_type: str
) -> gpu.types.GPUShaderCreateInfo:
    """Declares a step that decides what is seen. `real_type` is `Real` in sight.glsl."""
    info = _domain_info(pixels_per_run, _VIEW_VALUES)
    _declare_image(info, "corners", PixelFormat.FOUR_FLOATS)
    info.sampler(_FIRST_SAMPLER_SLOT, "FLOAT_2D", "ids")
    info.define("Real", real_type)
    info.fragment_out(0, "FLOAT", "result")
    info.define("STAMPED", "1")
    info.define("CORNER_ROW", str(CORNER_ROW))
    info.define("CORNER_ROW_BITS", str(_log2(CORNER_ROW)))
    info.fragment_source(_source("domain", "sight", "shadow", main_file))
    return info


def _domain_info(
    pixels_per_run: int, value_names: tuple[str, ...]
) -> gpu.types.GPUShaderCreateInfo:
    """Declares what all steps of pass II share. The fragment stage gets a vec4 for each name."""
    info = gpu.types.GPUShaderCreateInfo()
    info.define("ROW", str(ROW))
    info.define("ROW_BITS", str(_log2(ROW)))
    info.define("RUN_BITS", str(_log2(pixels_per_run)))
    _declare_image(info, "runs", PixelFormat.FLOAT)
    _declare_image(info, "points", PixelFormat.FOUR_FLOATS)
    _declare_image(info, "normals", PixelFormat.FOUR_FLOATS)
    info.vertex_in(0, "VEC4", "corner")
    # The vertex stage hands these on, as software drivers fetch a fragment's uniforms lane by lane.
    info.typedef_source(f"struct Given {{ vec4 values[{len(value_names)}]; }};")
    info.uniform_buf(0, "Given", "given")
    stages = gpu.types.GPUStageInterfaceInfo("geomcover_domain")
    for name in value_names:
        stages.flat("VEC4", name)
    info.vertex_out(stages)
    copies = "".join(f"{name} = given.values[{slot}];" for slot, name in enumerate(value_names))
    info.vertex_source(f"#define HAND_ON {copies}\n{_source('domain.vert')}")
    return info


def _declare_image(
    info: gpu.types.GPUShaderCreateInfo, name: str, pixel_format: PixelFormat
) -> None:
    info.image(IMAGES.index(name), pixel_format.value, "FLOAT_2D", name, qualifiers={"READ"})


def _log2(power_of_two: int) -> int:
    return power_of_two.bit_length() - 1


def _compiled(info: gpu.types.GPUShaderCreateInfo) -> gpu.types.GPUShader:
    try:
        return gpu.shader.create_from_info(info)
    except Exception as error:  # the module raises nothing narrower
        raise ShaderRefused(str(error)) from error


def _source(*names: str) -> str:
    """The text of these files in shaders/, one after another."""
    return "\n".join((_SOURCES / f"{name}.glsl").read_text(encoding="utf-8") for name in names)
