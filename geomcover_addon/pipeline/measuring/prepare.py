"""From a snapshot to its samples, with all that does not depend on the sensors."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...building.floors import with_flipped_floors
from ...building.margins import find_margins
from ...building.open_area import built_over_notes, find_built_over
from ...building.privacy.intrusions import Privacy
from ...building.radio.headroom import lacks_room_for_device
from ...building.standing import find_no_standing
from ...building.surfaces.laying import lay_surfaces
from ...building.surfaces.shells import bright_finish_notes, shell_of
from ...building.task_areas import task_areas
from ...building.tops import find_tops, top_notes
from ...common.arrays import Array
from ...common.jobs import Job, Progress, timed
from ...common.notes import Code, Note, Remark
from ...coverage.bounce.photons import Wanted
from ...coverage.occlusion_culling import OcclusionCuller
from ...coverage.rays.engine import RayEngine
from ...coverage.rays.panes import Panes
from ...coverage.rays.tracer import Tracer
from ...model.samples import Samples
from ...model.snapshot import Snapshot
from ...sampling.targets import Sampled, sample_targets
from ...settings.scene import Settings
from . import cache
from .bounces import BounceCache
from .digests import SiteKeys, site_keys
from .lighting import LitSite, observer_nodes, observers_in, on_grid
from .requirements import requirements_of
from .site import Exemptions, PreparedSite, SiteRules, matter_tracer

_NOTHING_LEFT = Remark(
    Code.MARGIN_LEAVES_NOTHING, "The margin leaves nothing of {names} to cover. Narrow it."
)
_NO_STANDING = Remark(
    Code.NOWHERE_TO_STAND,
    "No one can stand upright and clear of walls and furniture in {names}, so no camera watches "
    "it. Turn off Person there to watch the surface.",
)


def prepare(
    snapshot: Snapshot, settings: Settings, rules: SiteRules, seconds: dict[str, float]
) -> Job[PreparedSite]:
    """Samples the targets and works out their requirements, reusing what the last run kept."""
    keys = site_keys(snapshot, settings)
    if cache.kept.site is not None and cache.kept.site.keys == keys:
        return cache.kept.site.site
    earlier = _site_with_the_same_geometry(keys)
    if not _may_be_an_edit(snapshot):
        cache.forget_site()  # at once, to make room
    last_bounces = None if cache.kept.site is None else cache.kept.site.site.lit.bounces

    with timed(seconds, "sample"):
        sampled = yield from sample_targets(with_flipped_floors(snapshot), rules.budget)
    samples = sampled.samples
    if earlier is not None and not np.array_equal(earlier.samples.points, samples.points):
        earlier = None

    with timed(seconds, "prepare"):
        yield Progress("Preparing")
        rays = RayEngine(snapshot.blockers, snapshot.parts, samples, Panes.of(snapshot))
        matter = matter_tracer(snapshot, rays)
        if earlier is None:
            culler = OcclusionCuller(snapshot.blockers)
            privacy = Privacy(snapshot, matter)
            exemptions = yield from _exemptions(snapshot, samples, matter, privacy, rules)
        else:
            culler, privacy, exemptions = earlier.culler, earlier.privacy, earlier.exemptions
        if settings.masks:
            rays = rays.with_masks(privacy.masks)

    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        bounces_for = partial(BounceCache.of, snapshot, rays, culler, before_edit=last_bounces)
        lit = yield from _lit_site(
            snapshot, settings, rules, samples, matter, exemptions.any, earlier, bounces_for
        )
    if lit.bounce is not None:
        rays = rays.with_interpolation(lit.bounce.interpolation)

    with timed(seconds, "prepare"):
        grid = on_grid(exemptions.any, lit.areas if rules.uses_grid else [])
        requirements = yield from requirements_of(
            snapshot, rays, lit, exemptions, sampled.required, grid
        )
    site = PreparedSite(
        rays=rays,
        matter=matter,
        culler=culler,
        privacy=privacy,
        exemptions=exemptions,
        requirements=requirements,
        lit=lit,
        notes=(
            *sampled.notes,
            *_exemption_notes(snapshot, sampled, exemptions),
            *bright_finish_notes(lit.shells),
        ),
    )
    cache.kept.site = cache.KeptSite(keys, site)
    return site


def _site_with_the_same_geometry(keys: SiteKeys) -> PreparedSite | None:
    """The last run's site, if it differed only in its requirements."""
    kept = cache.kept.site
    if kept is not None and kept.keys.geometry == keys.geometry:
        return kept.site
    return None


def _may_be_an_edit(snapshot: Snapshot) -> bool:
    """Whether columns of the last measurement may still hold. None does if the frame has moved."""
    last = cache.kept.measurement
    if last is None:
        return False
    return np.array_equal(last.coverage.snapshot.frame.origin, snapshot.frame.origin)


def _exemptions(
    snapshot: Snapshot, samples: Samples, matter: Tracer, privacy: Privacy, rules: SiteRules
) -> Job[Exemptions]:
    in_margin = yield from find_margins(snapshot, samples, matter)
    built_over, overhead = yield from find_built_over(snapshot, samples, matter)
    is_top = np.zeros(len(samples), bool)
    if rules.leaves_out_tops:
        is_top = yield from find_tops(snapshot, samples)
    no_standing = yield from find_no_standing(snapshot, samples, matter, built_over)
    if rules.holds_devices:
        no_standing = no_standing | lacks_room_for_device(snapshot, samples, matter)
    return Exemptions(
        in_margin=in_margin,
        built_over=built_over,
        is_top=is_top,
        no_standing=no_standing,
        in_private=privacy.is_on_private_floor(samples.points),
        overhead=overhead,
    )


def _exemption_notes(snapshot: Snapshot, sampled: Sampled, exemptions: Exemptions) -> list[Note]:
    samples = sampled.samples
    notes = built_over_notes(
        snapshot, samples, sampled.required, exemptions.built_over, exemptions.overhead
    )
    notes += _NOTHING_LEFT.on(_names_with_only(snapshot, samples, exemptions.in_margin))
    cannot_stand = samples.is_person & (exemptions.no_standing | exemptions.built_over)
    notes += _NO_STANDING.on(_names_with_only(snapshot, samples, cannot_stand))
    return notes + top_notes(snapshot, samples, exemptions.is_top)


def _names_with_only(snapshot: Snapshot, samples: Samples, is_marked: Array) -> list[str]:
    """The names of the targets that have samples, of which all are marked."""
    count = len(snapshot.targets)
    has_samples = np.bincount(samples.target, minlength=count) > 0
    has_unmarked = np.bincount(samples.target[~is_marked], minlength=count) > 0
    return [snapshot.targets[index].name for index in np.flatnonzero(has_samples & ~has_unmarked)]


def _lit_site(
    snapshot: Snapshot,
    settings: Settings,
    rules: SiteRules,
    samples: Samples,
    matter: Tracer,
    exempt: Array,
    earlier: PreparedSite | None,
    bounces_for: Callable[[Wanted], Job[BounceCache]],
) -> Job[LitSite]:
    """The grid, the surfaces, the observers and the bounce, as far as the run needs them.

    `earlier` is a site with the same geometry, whose bounce is used again.
    """
    # Glare and the calculation surfaces get bounced light, even where the samples get none.
    asks_for_bounce = any(target.max_glare or target.surface_lux for target in snapshot.targets)
    needs_bounce = settings.bounces or asks_for_bounce
    if not (rules.uses_grid or needs_bounce):
        return LitSite()
    yield Progress("Laying out the grid")
    areas = task_areas(snapshot, samples, exempt, matter)
    if not needs_bounce:
        return LitSite(areas)
    if earlier is not None and earlier.lit.bounces is not None:
        return earlier.lit
    laid = yield from lay_surfaces(snapshot, samples, areas, matter)
    wanted = Wanted(
        on_samples=settings.bounces, surface_nodes=laid.nodes, observer_nodes=observer_nodes(areas)
    )
    bounces = yield from bounces_for(wanted)
    bounce = bounces.bounce
    rooms = {snapshot.targets[area.target].name: area for area in areas if area.room is None}
    shells = {}
    for name, room in rooms.items():
        shells[name] = shell_of(room, laid.by_target[name], bounce.surfaces)
        yield Progress("Reading the reflectances", len(shells) / len(rooms))
    return LitSite(
        areas=areas,
        observers=observers_in(snapshot, areas, bounce.first_observer_node),
        surfaces=laid.by_target,
        shells=shells,
        bounces=bounces,
    )
