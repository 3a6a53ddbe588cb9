"""Runs inside a real Blender: solves for each kind, and tells what the sidebar then draws."""

import json
import runpy
import sys
from pathlib import Path

import bpy
from bl_ext.user_default import geomcover
from bl_ext.user_default.geomcover import api, kinds
from bl_ext.user_default.geomcover.ui import panels, status

STATE = Path(sys.argv[-1])
drawn = {}


class Watched:
    """Passes every call on to Blender's layout, and notes the fields and the labels."""

    def __init__(self, layout):
        vars(self)["_layout"] = layout

    def __setattr__(self, name, value):
        setattr(self._layout, name, value)

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            seen = drawn[bpy.context.scene.geomcover.mode]
            if name == "prop":
                assert arguments[1] in arguments[0].bl_rna.properties
                seen["fields"].append(arguments[1])
            if name == "label":
                seen["text"] += keywords["text"] + " "
            result = getattr(self._layout, name)(*arguments, **keywords)
            return Watched(result) if isinstance(result, bpy.types.UILayout) else result

        return call


class WatchedPanel(panels.common.Tab):
    def __init__(self, panel):
        self._panel = panel
        self.layout = Watched(panel.layout)

    def __getattr__(self, name):
        return getattr(self._panel, name)


def open_and_watch(panel):
    own_draw = panel.draw

    def draw(self, context):
        own_draw(WatchedPanel(self), context)

    panel.draw = draw
    panel.bl_options = set()


def sensor_of(kind):
    data = None
    if kind.object_type == "CAMERA":
        data = bpy.data.cameras.new("Sensor")
    if kind.object_type == "LIGHT":
        data = bpy.data.lights.new("Sensor", "POINT")
    obj = bpy.data.objects.new("Sensor", data)
    obj.location.z = 2
    obj.geomcover.role = "SENSOR"
    obj.geomcover.lumens = 50_000
    if kind.marker is not None:
        obj.geomcover.kind = kind.marker.identifier
    bpy.context.scene.collection.objects.link(obj)
    return obj


def steps():
    """Each pause lets the window draw."""
    scene = bpy.context.scene
    areas = bpy.context.window_manager.windows[0].screen.areas
    area = next(area for area in areas if area.type == "VIEW_3D")
    area.spaces.active.show_region_ui = True
    sidebar = next(region for region in area.regions if region.type == "UI")
    while sidebar.active_panel_category != "GeomCover":
        if sidebar.active_panel_category != "UNSUPPORTED":
            sidebar.active_panel_category = "GeomCover"
        yield 0.05
    for kind in kinds.KINDS:
        scene.geomcover.mode = kind.mode.identifier
        sensor = sensor_of(kind)
        api.plan(scene)
        status.refresh(scene)
        for active in (sensor, scene.objects["Floor"]):
            bpy.context.view_layer.objects.active = active
            seen = drawn[scene.geomcover.mode]
            seen["text"] = ""
            while not seen["text"]:
                area.tag_redraw()
                yield 0.05
        bpy.data.objects.remove(sensor)
    STATE.with_suffix(".draft").write_text(json.dumps(drawn))
    STATE.with_suffix(".draft").replace(STATE)


geomcover.unregister()
kinds.KINDS.append(runpy.run_path("heaters.py")["Heaters"]())
for kind in kinds.KINDS:
    drawn[kind.mode.identifier] = {"fields": [], "text": ""}
for panel in panels.CLASSES:
    if issubclass(panel, bpy.types.Panel):
        open_and_watch(panel)
geomcover.register()

bpy.data.batch_remove(list(bpy.data.objects))
bpy.ops.mesh.primitive_plane_add(size=0.5)
bpy.context.object.name = "Floor"
bpy.context.object.geomcover.role = "TARGET"
settings = bpy.context.scene.geomcover
settings.samples, settings.engine, settings.device, settings.method = 100, "RAYS", "NumPy", "GREEDY"
walk = steps()
bpy.app.timers.register(lambda: next(walk, None), first_interval=0.2)
