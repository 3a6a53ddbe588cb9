"""A camera counts once for each sample that it sees well enough."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, dot, dot_by_axis, lengths
from ..model.eye import Eye, Window
from ..model.people import view_cosines
from ..model.samples import Samples
from ..model.sensor import Identity, Sensor, Site
from ..model.thresholds import (
    FACE_COSINE,
    INCIDENCE_COSINE,
    PERSON_TOP,
    PIXEL_DENSITY,
    TURN_COSINE,
    WALKING_X,
    WALKING_Y,
    Cause,
)
from .datasheet import Datasheet
from .panoramas import Equidistant, Equirectangular, Panorama

_ALL_ROUND = Equirectangular(longitudes=(-np.pi, np.pi), latitudes=(-np.pi / 2, np.pi / 2))
_RANGE_MARGIN = 1.001  # so that rounding never clips a sample that is just sharp enough
_FISHEYE = np.radians(170)  # a lens that sees so much both across and up
# Shares of the way across the picture. An angle of view is added up over these steps, because it
# can be over 180°. The ends lie just inside, as a fisheye has no ray beyond its rim.
_STEPS_ACROSS = np.linspace(1e-6, 1 - 1e-6, 9)


@dataclass(frozen=True)
class Camera(Sensor):
    """It has one eye. A panoramic lens frames less than that eye, which then sees all round."""

    sharpness: float  # pixels per radian in the middle of the picture; per metre if orthographic
    panorama: Panorama | None = None
    pixels: tuple[int, int] = (0, 0)
    datasheet: Datasheet = field(default_factory=Datasheet)
    rated_far: float | None = None  # its own range, where `fitted` has given its eye a shorter one

    has_clip_start: ClassVar[bool] = True
    fitting_changes_levels: ClassVar[bool] = False

    def posed(self, identity: Identity) -> Self:
        eye = replace(self.eyes[0], origin=identity.origin, axes=identity.axes)
        return replace(self, identity=identity, eyes=(eye,), pieces=None)

    def fitted(self, site: Site) -> Self:
        eye = self.eyes[0]
        least_density = site.samples.threshold(PIXEL_DENSITY).min()
        if eye.parallel or not least_density or self.panorama is not None:
            return self
        # Nothing further off is sharp enough, so nothing further off needs drawing.
        useful_range = max(_RANGE_MARGIN * self.sharpness / least_density, 2 * eye.near)
        useful_range += site.samples.threshold(PERSON_TOP).max()  # from a face to the feet
        shortened = replace(eye, far=min(eye.far, useful_range))
        return replace(self, eyes=(shortened,), rated_far=self.rated_far or eye.far)

    def field_of_view(self) -> Eye | Panorama | None:
        if self.panorama is not None:
            return self.panorama
        eye = self.eyes[0]
        return eye if eye.window else None

    def is_plain(self, samples: Samples) -> bool:
        return self.panorama is None and not samples.thresholds_in_use

    @property
    def turning_only_reframes(self) -> bool:
        return not self.eyes[0].parallel

    @cached_property
    def mounts_flat(self) -> bool:
        return isinstance(self.panorama, Equidistant) and min(self.angles) >= _FISHEYE

    @property
    def is_in_corridor_format(self) -> bool:
        """Whether it is rolled by a quarter turn, so that its picture is upright and narrow."""
        x_rise, y_rise, _ = np.abs(self.identity.axes[2])
        return bool(x_rise > y_rise + 1e-3) and not self.mounts_flat

    def shortcomings(self, samples: Samples, rows: Array, cosines: Array) -> dict[Cause, Array]:
        eye = self.eyes[0]
        points = samples.faces.ray_origins[rows]
        targets = samples.target[rows]
        is_framed, _, _ = eye.sight_lines(points)
        needed_sharpness = samples.threshold(PIXEL_DENSITY)[targets]
        if not eye.parallel:
            needed_sharpness = needed_sharpness * lengths(points - eye.origin)
        is_level, is_head_on = _shows_the_face(samples, rows, eye.origin - points)
        failing = {
            Cause.CLIP_END: ~is_framed,
            Cause.DENSITY: self.sharpness < needed_sharpness,
            Cause.INCIDENCE: cosines < samples.threshold(INCIDENCE_COSINE)[targets],
            Cause.FACE_ANGLE: ~is_level,
            Cause.FACE_TURN: ~is_head_on,
        }
        if self.panorama is not None:
            x, y, z = ((points - eye.origin) @ eye.axes).T
            failing[Cause.UNAIMED] = ~self.panorama.frames(x, y, -z)
        return failing

    def range_at(self, density: float) -> float:
        return self.sharpness / density

    def density_advice(self, density: float) -> str:
        remedy = "Lower Pixel Density, or use a longer lens or more pixels"
        if self.eyes[0].parallel:
            return f"{density:g} px/m is asked, and the camera gives {self.sharpness:.3g}. {remedy}"
        return f"{density:g} px/m allows a range of {self.range_at(density):.2g} m. {remedy}"

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        eye = self.eyes[0]
        is_in_range = lengths(samples.faces.points[rows] - self.identity.origin) <= eye.far
        if eye.parallel:
            return is_in_range
        return is_in_range & self._meets_thresholds(samples, rows, self.sharpness)

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        if self.panorama is None:
            return self._meets_thresholds(samples, rows, self.sharpness)
        faces, *other_layers = samples.layers
        in_own_space = self._in_own_space(faces.ray_origins[rows])
        sharpness = self.sharpness * self.panorama.relative_sharpness(*in_own_space)
        counts = self.panorama.frames(*in_own_space)
        counts &= self._meets_thresholds(samples, rows, sharpness)
        for layer in other_layers:
            points = layer.ray_origins[rows[counts]]
            counts[counts] = self.panorama.frames(*self._in_own_space(points))
        return counts

    def _in_own_space(self, points: Array) -> tuple[Array, Array, Array]:
        """(m,) how far each point is to its right, above it and ahead of it."""
        x, y, z = ((points - self.identity.origin) @ self.identity.axes).T
        return x, y, -z

    def sharpness_shares(self, x: Array, y: Array, ahead: Array) -> Array:
        """For directions in its own space, the share of `sharpness`; 0 outside the picture."""
        if self.panorama is None:
            return replace(self.eyes[0], near=0.0, far=np.inf).frames(x, y, ahead).astype(float)
        shares = self.panorama.relative_sharpness(x, y, ahead)
        return np.where(self.panorama.frames(x, y, ahead), shares, 0)

    def has_in_picture(self, points: Array) -> Array:
        is_framed, _, _ = replace(self.eyes[0], far=np.inf).sight_lines(points)
        if self.panorama is None:
            return is_framed
        return is_framed & self.panorama.frames(*self._in_own_space(points))

    def densities(self, points: Array) -> Array:
        """(m,) pixels per metre at each point if nothing is in the way; 0 outside the picture."""
        eye = self.eyes[0]
        offsets = points - eye.origin
        is_framed, _, _ = eye.sight_lines(points)
        sharpness = np.where(is_framed, self.sharpness, 0.0)
        if self.panorama is not None:
            x, y, z = (offsets @ self.identity.axes).T
            sharpness = np.where(self.panorama.frames(x, y, -z), sharpness, 0.0)
            sharpness = sharpness * self.panorama.relative_sharpness(x, y, -z)
        if eye.parallel:
            return sharpness
        return sharpness / np.maximum(lengths(offsets), 1e-9)

    def density_at(self, site: Site, row: int) -> float:
        """Pixels per metre at one sample, or at the face of a person there; 0 if it is hidden."""
        eye = replace(self.eyes[0], far=self.rated_far or self.eyes[0].far)
        faces = site.samples.faces
        point = faces.ray_origins[[row]]
        density = float(replace(self, eyes=(eye,)).densities(point)[0])
        if not density:
            return 0.0
        _, towards_eye, to_near_clip = eye.sight_lines(point)
        is_from_behind = dot(faces.normals[[row]], towards_eye)[0] < 0
        is_hidden = site.distances(point, towards_eye)[0] < to_near_clip[0] - faces.lift
        return 0.0 if is_from_behind or is_hidden else density

    @property
    def window(self) -> Window:
        """The picture's edges, in the units that `rays` takes."""
        return self.eyes[0].window or (self.panorama or _ALL_ROUND).window

    def rays(self, across: Array, up: Array) -> tuple[Array, Array]:
        """(m, 3) origins and unit directions of the rays through these places of `window`.

        A direction is not a number where the place lies outside a fisheye's image circle.
        """
        eye = self.eyes[0]
        on_image_plane = np.stack([across, up, np.full_like(up, -1)], axis=1)
        if eye.parallel:
            origins = eye.origin + on_image_plane[:, :2] @ eye.axes[:, :2].T
            return origins, np.full(origins.shape, -eye.axes[:, 2], float)
        if eye.window:
            in_camera_space = on_image_plane
        else:
            in_camera_space = (self.panorama or _ALL_ROUND).directions_at(across, up)
        directions = in_camera_space @ eye.axes.T
        directions /= np.sqrt(dot_by_axis(directions.T, directions.T))[:, None]
        return np.full(directions.shape, eye.origin, float), directions

    @property
    def angles(self) -> tuple[float, float]:
        """Its field of view across and up in radians, through the middle of the picture."""
        if self.eyes[0].parallel:
            return 0.0, 0.0
        left, right, bottom, top = self.window
        middle = np.zeros_like(_STEPS_ACROSS)
        horizontal = self._angle_swept(left + _STEPS_ACROSS * (right - left), middle)
        vertical = self._angle_swept(middle, bottom + _STEPS_ACROSS * (top - bottom))
        return horizontal, vertical

    def _angle_swept(self, across: Array, up: Array) -> float:
        """How far the ray turns along a line of places in the picture."""
        _, directions = self.rays(across, up)
        cosines = dot(directions[1:], directions[:-1]).clip(-1, 1)
        return float(np.nansum(np.arccos(cosines)))

    def _meets_thresholds(self, samples: Samples, rows: Array, sharpness: Array | float) -> Array:
        """(m,) whether it sees each sample squarely and sharply enough.

        Density goes by slant range, which is the cautious choice.
        """
        towards = self.identity.origin - samples.faces.ray_origins.take(rows, axis=0)
        if self.eyes[0].parallel:
            towards = np.broadcast_to(self.identity.axes[:, 2], towards.shape)
        counts = has_good_angle(samples, rows, towards)
        if PIXEL_DENSITY in samples.thresholds_in_use:
            densities = samples.threshold(PIXEL_DENSITY)[samples.target[rows]]
            counts &= sharpness >= densities * lengths(towards)
        return counts


def has_good_angle(samples: Samples, rows: Array, towards: Array) -> Array:
    """(m,) whether views along (m, 3) `towards` suit these samples, whatever the lens."""
    normals = samples.faces.normals.take(rows, axis=0)
    least_cosines = samples.threshold(INCIDENCE_COSINE)[samples.target[rows]]
    # A person or a point of a curve has a normal of length 0, and so passes from any side.
    is_square_on = dot(normals, towards) >= least_cosines * lengths(towards) * dot(normals, normals)
    if not (samples.has_people and samples.thresholds_in_use & {FACE_COSINE, TURN_COSINE}):
        return is_square_on
    is_level, is_head_on = _shows_the_face(samples, rows, towards)
    return is_square_on & is_level & is_head_on


def _shows_the_face(samples: Samples, rows: Array, towards: Array) -> tuple[Array, Array]:
    """(m,) whether views along `towards` are level enough, and (m,) near enough to head on."""
    targets = samples.target[rows]
    walking = np.column_stack([samples.threshold(WALKING_X), samples.threshold(WALKING_Y)])
    from_above, from_the_side = view_cosines(towards, walking[targets])
    return (
        from_above >= samples.threshold(FACE_COSINE)[targets],
        from_the_side >= samples.threshold(TURN_COSINE)[targets],
    )
