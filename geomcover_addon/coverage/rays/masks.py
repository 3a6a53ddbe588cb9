"""Privacy masks. One blanks a private space in a picture, and with it whoever is in front."""

from typing import Any

import numpy as np

from ...common.arrays import Array
from .tracer import Tracer


class Masks:
    """Tells which sight lines end in a private space."""

    def __init__(self, shells: Array, opaque: Array) -> None:
        """Both are (t, 3, 3): the faces around the private spaces, and all that hides them."""
        self.shells = shells
        self._opaque = opaque
        self._shell_tracer = Tracer(shells)
        self._opaque_tracer = Tracer(opaque)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Masks, (self.shells, self._opaque)

    def cover(self, origins: Array, directions: Array) -> Array:
        """(m,) whether each ray from a camera reaches a private space, so that it is blanked."""
        distances = self._shell_tracer.distances(origins, directions)
        aimed = np.flatnonzero(np.isfinite(distances))
        is_masked = np.zeros(len(origins), bool)
        is_masked[aimed] = ~self._opaque_tracer.blocked(
            origins[aimed], directions[aimed], distances[aimed]
        )
        return is_masked
