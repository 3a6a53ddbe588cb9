"""The engines that measure coverage."""

from ..common.choices import Choice


class Engine(Choice):
    AUTO = "AUTO", 0, "Auto", "Whichever is quicker for the scene on this machine"
    GPU = "GPU", 1, "GPU", "Two render passes for every sensor. Fails rather than fall back"
    RAYS = "RAYS", 2, "Rays", "One exact ray per sensor and sample"
