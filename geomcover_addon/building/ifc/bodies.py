"""Picks the one body of a product among its representations."""

from typing import Any

# Identifiers in lower case, the best first. Old exporters give none.
_BODIES = ("body", "body-fallback", "facetation", "mesh", "")
# These are never matter. Any identifier that is in neither list is a body if there is no better.
_NOT_BODIES = (
    *("axis", "footprint", "box", "boundingbox", "annotation", "profile", "cog", "plan"),
    *("clearance", "lighting", "reference", "boundary", "walkingline", "surveypoints"),
)
_TYPES_WITHOUT_FACES = ("Curve", "Curve2D", "Curve3D", "GeometricCurveSet", "Annotation2D", "Point")


def bodies_of(entity: Any) -> list[Any]:
    """The representations that make up its body. Some exporters split one into several."""
    shapes = [shape for shape in representations_of(entity) if _may_be_a_body(shape)]
    if not shapes:
        return []
    best = min(shapes, key=_rank)
    return [
        shape
        for shape in shapes
        if _rank(shape) == _rank(best) and shape.ContextOfItems == best.ContextOfItems
    ]


def representations_of(entity: Any) -> tuple[Any, ...]:
    definition = getattr(entity, "Representation", None)
    return getattr(definition, "Representations", None) or ()


def identifier_of(shape: Any) -> str:
    """In lower case. One that is missing is its context's."""
    in_context = getattr(shape.ContextOfItems, "ContextIdentifier", None) or ""
    if in_context.lower() in ("clearance", "lighting"):  # whatever the shape calls itself
        return in_context.lower()
    return (shape.RepresentationIdentifier or "").lower()


def _may_be_a_body(shape: Any) -> bool:
    if identifier_of(shape) in _NOT_BODIES:
        return False
    return shape.RepresentationType not in (*_TYPES_WITHOUT_FACES, "BoundingBox")


def _rank(shape: Any) -> tuple[bool, int]:
    """Lower is better. A body that is drawn for a plan or a section comes last."""
    view = getattr(shape.ContextOfItems, "TargetView", None) or "MODEL_VIEW"
    identifier = identifier_of(shape)
    place = _BODIES.index(identifier) if identifier in _BODIES else len(_BODIES)
    return view != "MODEL_VIEW", place
