"""Has the library make the products' meshes, each distinct one once."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...common.arrays import Array, transformed
from ...common.jobs import Job, Progress
from ...workers.cores import usable_cores
from ...workers.crew import crew_at_hand, mapped_here
from .. import dimensions
from . import quick_cuts
from .bodies import bodies_of
from .opening import IfcSource
from .products import encloses
from .records import Element, Product
from .styles import styles_of
from .twins import Likeness, openings_of

STAGE = "Reading the model"
_SAME_PLACE = 1e-9  # metres
_SHARES_PER_CORE = 4  # for each, the library goes through the whole file again
_LEAST_SHARE = 6  # products


@dataclass(frozen=True)
class _Piece:
    """The mesh of one representation."""

    own: Element  # in the product's own space
    matrix: Array  # (4, 4) from there to the model's


@dataclass(frozen=True)
class _Bodies:
    """A file in which some products have only their bodies, or the library would mesh the rest."""

    source: IfcSource
    numbers: list[int]  # of those products

    def __reduce__(self) -> tuple[type, tuple[IfcSource, list[int]]]:
        return _Bodies, (self.source, self.numbers)

    @cached_property
    def contexts(self) -> list[int]:
        """The numbers of the bodies' contexts. Asking for them strips this process's file."""
        contexts = set()
        for entity in map(self.source.file.by_id, self.numbers):
            bodies = bodies_of(entity)
            contexts |= {body.ContextOfItems.id() for body in bodies if body.ContextOfItems}
            if not entity.is_a("IfcSpace"):  # whose footprint may yet be needed
                entity.Representation.Representations = bodies
        return sorted(contexts)


def meshed(source: IfcSource, products: list[Product]) -> Job[dict[int, Element]]:
    """An element for each of the products whose body can be built, by its number."""
    file = source.file
    with_body = {each.number: each for each in products if bodies_of(file.by_id(each.number))}
    if not with_body:
        return {}
    bodies = _Bodies(source, list(with_body))
    likeness = Likeness(file, _settings())
    groups = likeness.groups([file.by_id(number) for number in with_body])
    pieces = yield from _all_pieces(bodies, [with_body[group[0].id()] for group in groups])

    left_over = []
    for first, *twins in groups:
        model = pieces.get(first.id())
        if not twins:
            continue
        if model is None or not _lie_at(model, likeness.placement(first)):
            left_over += [with_body[twin.id()] for twin in twins]
            continue
        for twin in twins:
            product = with_body[twin.id()]
            matrix = likeness.placement(twin)
            assert matrix is not None
            pieces[twin.id()] = [
                _Piece(replace(piece.own, product=product), matrix) for piece in model
            ]
    pieces |= yield from _all_pieces(bodies, left_over)
    return {number: _joined([*map(_placed, own)]) for number, own in pieces.items()}


def _settings() -> Any:
    import ifcopenshell.geom

    settings = ifcopenshell.geom.settings()
    settings.set("use-material-names", True)
    return settings


def _all_pieces(bodies: _Bodies, products: list[Product]) -> Job[dict[int, list[_Piece]]]:
    """What the kernel makes of these products, by their numbers.

    Processes share the work, as the kernel's threads hold each other up. Threads only take the
    cores for which there is no memory to read the file again.
    """
    source = bodies.source
    by_effort = sorted(products, key=lambda each: -len(openings_of(source.file.by_id(each.number))))
    share_count = min(_SHARES_PER_CORE * usable_cores(), math.ceil(len(products) / _LEAST_SHARE))
    shares = [by_effort[first::share_count] for first in range(share_count)]
    with crew_at_hand() as crew:
        processes = 1 + crew.cores.affordable_workers(source.bytes_when_open)
        work = partial(_pieces, threads=max(usable_cores() // processes, 1))
        found = yield from mapped_here(work, bodies, shares, STAGE, source.bytes_when_open)
    return {number: own for pieces in found for number, own in pieces.items()}


def _pieces(bodies: _Bodies, share: list[Product], threads: int) -> Job[dict[int, list[_Piece]]]:
    """From the quick kernel where that is sound, and else from the default one."""
    import ifcopenshell.geom

    file = bodies.source.file
    settings = _settings()
    settings.set("context-ids", bodies.contexts)
    hosts = [each for each in share if quick_cuts.suits_quick_cuts(file.by_id(each.number))]
    pieces = {}
    if hosts:
        fine = _settings()
        fine.set("context-ids", bodies.contexts)
        fine.set("precision-factor", quick_cuts.PRECISION_FACTOR)
        with suppress(RuntimeError):  # ifcopenshell has that kernel from 0.9 on
            iterate = partial(ifcopenshell.geom.iterator, fine, geometry_library=quick_cuts.KERNEL)
            pieces = _trusted((yield from _made_by(iterate, file, hosts, threads)))
    if rest := [each for each in share if each.number not in pieces]:
        iterate = partial(ifcopenshell.geom.iterator, settings)
        pieces |= yield from _made_by(iterate, file, rest, threads)
    return pieces


def _trusted(quickly_cut: dict[int, list[_Piece]]) -> dict[int, list[_Piece]]:
    trusted = {}
    for number, (piece, *others) in quickly_cut.items():
        welded = quick_cuts.checked(piece.own)
        if welded is not None and welded.is_whole and not others:
            trusted[number] = [_Piece(welded, piece.matrix)]
    return trusted


def _made_by(
    iterate: Callable[..., Any], file: Any, share: list[Product], threads: int
) -> Job[dict[int, list[_Piece]]]:
    products = {product.number: product for product in share}
    entities = [file.by_id(number) for number in products]
    shapes = iterate(file, threads, include=entities)
    # By the product, and then by the representation.
    pieces: dict[int, dict[str, _Piece]] = defaultdict(dict)
    has_more = shapes.initialize()
    while has_more:
        shape = shapes.get()
        if len(shape.geometry.faces_buffer):
            entity = file.by_id(shape.id)
            pieces[shape.id][_body_of(entity, shape)] = _piece(products[shape.id], entity, shape)
        yield Progress(STAGE, len(pieces) / len(entities))
        has_more = shapes.next()
    # The library's threads finish in any order.
    return {number: [own[key] for key in sorted(own)] for number, own in pieces.items()}


def _body_of(entity: Any, shape: Any) -> str:
    """The number of the shape's representation. A body that only maps another can come as both."""
    number = shape.geometry.id.partition("-")[0]
    for body in bodies_of(entity):
        if len(body.Items) == 1 and body.Items[0].is_a("IfcMappedItem"):
            source = body.Items[0].MappingSource.MappedRepresentation
            if str(source.id()) == number:
                return str(body.id())
    return number


def _piece(product: Product, entity: Any, shape: Any) -> _Piece:
    geometry = shape.geometry
    vertices = np.frombuffer(geometry.verts_buffer, np.float64).reshape(-1, 3)
    own = Element(
        product=product,
        is_whole=not encloses(entity) or _is_whole(entity, geometry, vertices),
        vertices=vertices,
        faces=np.frombuffer(geometry.faces_buffer, np.int32).reshape(-1, 3),
        styles=styles_of(entity, geometry.materials),
        # A face with no style has -1.
        face_styles=np.maximum(np.frombuffer(geometry.material_ids_buffer, np.int32), 0),
    )
    return _Piece(own, np.reshape(shape.transformation.matrix, (4, 4)).T)


def _lie_at(pieces: list[_Piece], placement: Array | None) -> bool:
    """Whether the kernel has placed them by that alone, as it then would any twin."""
    if placement is None:
        return False
    return all(np.abs(piece.matrix - placement).max() < _SAME_PLACE for piece in pieces)


def _placed(piece: _Piece) -> Element:
    own = piece.own
    is_mirrored = np.linalg.det(piece.matrix[:3, :3]) < 0  # which would turn its faces inside out
    return replace(
        own,
        vertices=transformed(own.vertices, piece.matrix),
        faces=own.faces[:, ::-1] if is_mirrored else own.faces,
    )


def _is_whole(entity: Any, geometry: Any, vertices: Array) -> bool:
    """Whether every solid of its body was built, and it has not shrunk to a line or a sliver."""
    thickness, width, _ = np.sort(np.ptp(vertices, axis=0))
    if thickness == 0 and width < dimensions.THICKEST_WALL:
        return False
    bodies = bodies_of(entity)
    return len(bodies) > 1 or len(set(geometry.item_ids)) >= len(bodies[0].Items)


def _joined(pieces: list[Element]) -> Element:
    whole, *others = pieces
    for piece in others:
        whole = replace(
            whole,
            vertices=np.concatenate([whole.vertices, piece.vertices]),
            faces=np.concatenate([whole.faces, piece.faces + len(whole.vertices)]),
            is_whole=whole.is_whole and piece.is_whole,
            styles=whole.styles + piece.styles,
            face_styles=np.concatenate([whole.face_styles, piece.face_styles + len(whole.styles)]),
        )
    return whole
