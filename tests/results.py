"""A scene's result, as a script reads it."""

import json


def stored_json(scene):
    return json.loads(scene.geomcover.result or "null")
