"""Keeps the prices that sensors carry in step with the product list, or says where they are not."""

from collections.abc import Sequence
from contextlib import suppress

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...common.fields import as_typed
from ...common.notes import Code, Note, Remark
from ...model.sensor import Sensor
from ...sensors.products.product import Listing
from ...settings.scene import Settings
from ..members import is_of_kind
from ..names import CURRENCY_KEY, PRODUCT_PREFIX, TEMPLATE_KEY
from .lists import listing_of

_SAME_PRICE = 0.005
_DEFAULT_COST = 1
_UNPRICED = Remark(
    Code.PRICE_MISSING,
    "Without a price, so counted as 1 and left out of the bill's total: {names}. Set its Cost, or "
    "give it a product.",
)
_STALE = Remark(
    Code.PRICES_OUTDATED,
    "The product list now has another price for {names}, which the bill does not have yet. "
    "Generate and solve again, or give the sensors their product anew.",
)


def take_listed_prices(scene: Scene, settings: Settings) -> None:
    """Gives the list's prices to the sensors that outlasted Generate, if it still has them."""
    listing = listing_of(scene, settings)
    if listing is None:
        return
    prices = {PRODUCT_PREFIX + product.name: product.price for product in listing.products}
    for obj in scene.objects:
        price = prices.get(obj.get(TEMPLATE_KEY))
        if price is None or obj.library or not is_of_kind(settings.kind, obj, holder=obj):
            continue
        if as_typed(obj.geomcover.cost) != price:
            obj.geomcover.cost = price
        obj[CURRENCY_KEY] = listing.currency


def price_notes(scene: Scene, settings: Settings, chosen: Sequence[Sensor]) -> list[Note]:
    """On prices that the list has changed, and on sensors that have none beside its products."""
    listing = None
    with suppress(GeomCoverError):  # the sensors have their own prices, and Generate says why
        listing = listing_of(scene, settings)
    if listing is None:
        return []
    notes = _STALE.on(sensor.identity.product for sensor in chosen if _is_stale(sensor, listing))
    identities = [sensor.identity for sensor in chosen]
    if any(identity.product for identity in identities):
        own = (identity for identity in identities if not identity.product)
        notes += _UNPRICED.on(identity.name for identity in own if identity.cost == _DEFAULT_COST)
    return notes


def _is_stale(sensor: Sensor, listing: Listing) -> bool:
    identity = sensor.identity
    listed = next((each for each in listing.products if each.name == identity.product), None)
    if listed is None or identity.existing:
        return False
    return abs(listed.price - identity.cost) > _SAME_PRICE
