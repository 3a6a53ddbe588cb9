"""The engines that measure coverage."""

from ..common.choices import Choice


class Engine(Choice):
    AUTO = "AUTO", 0, "Auto", "GPU wherever a context opens, else Rays"
    GPU = "GPU", 1, "GPU", "Two render passes. Fails rather than fall back"
    RAYS = "RAYS", 2, "Rays", "One exact ray per sensor and sample"
