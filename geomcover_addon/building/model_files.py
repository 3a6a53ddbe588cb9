"""Refuses a model file that is empty, cut short or too large, before any slow reading."""

import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..common.errors import GeomCoverError
from ..common.files import scratch_folder

IFC_SUFFIXES = (".ifc", ".ifczip")
_MESH_SUFFIXES = (".glb", ".gltf", ".obj", ".fbx", ".stl", ".usd", ".usda", ".usdc", ".usdz")
MODEL_SUFFIXES = (*IFC_SUFFIXES, *_MESH_SUFFIXES)

_MEMORY_PER_FILE_BYTE = 10  # parsed and meshed, a model takes about this many times its file
_PEEK_BYTES = 1 << 16  # read from each end of a file, to tell what it is and whether it is whole
_IFC_START = b"ISO-10303-21"
_IFC_END = b"END-ISO-10303-21"
_ZIP_START = b"PK"
# A binary glTF file gives its whole length in its header, which the header of a chunk follows.
_GLB_LENGTH_OFFSET = 8
_GLB_LEAST_BYTES = 20
# A binary STL file ends its header with the count of its triangles.
_STL_COUNT_OFFSET = 80
_STL_HEADER_BYTES = 84
_STL_TRIANGLE_BYTES = 50
_AGAIN = "Export or download it again."


def check_model_file(path: Path, memory_limit: float) -> None:
    """Raises an error for a file that is not worth importing. `memory_limit` is in GB."""
    if not path.is_file():
        raise GeomCoverError(f'There is no file "{path}". Check the path.')
    if path.suffix.lower() not in MODEL_SUFFIXES:
        raise GeomCoverError(
            f'"{path}" is not a model that can be imported. Use one of {", ".join(MODEL_SUFFIXES)}.'
        )
    size = path.stat().st_size
    _check_size(path, size, memory_limit)
    head, _ = _head_and_tail(path)
    if size < _declared_size(path.suffix.lower(), head):
        raise GeomCoverError(f'"{path}" is cut short, or is not what its name says. {_AGAIN}')


@contextmanager
def plain_ifc(path: Path, memory_limit: float) -> Iterator[Path]:
    """The file as whole, unzipped IFC text. What it holds decides, and not its name."""
    head, _ = _head_and_tail(path)
    if not head.startswith(_ZIP_START):
        _check_ifc_text(path, named=path)
        yield path
        return
    with scratch_folder() as folder:
        unzipped = folder / "model.ifc"
        _unzip(path, unzipped, memory_limit)
        _check_ifc_text(unzipped, named=path)
        yield unzipped


def memory_to_read(path: Path) -> float:
    """About how many bytes a file takes once it is open, zipped or not."""
    head, _ = _head_and_tail(path)
    if not head.startswith(_ZIP_START):
        return path.stat().st_size * _MEMORY_PER_FILE_BYTE
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = [member.file_size for member in archive.infolist()]
    except (zipfile.BadZipFile, OSError):  # which opening it will explain
        sizes = []
    return max(sizes, default=0) * _MEMORY_PER_FILE_BYTE


def _check_size(path: Path, size: int, memory_limit: float) -> None:
    if not size:
        raise GeomCoverError(f'"{path}" is empty. {_AGAIN}')
    memory_needed = size * _MEMORY_PER_FILE_BYTE
    if memory_needed > memory_limit * 1e9:
        raise GeomCoverError(
            f'"{path}" is too large: its {size / 1e9:.2g} GB would need about '
            f"{memory_needed / 1e9:.1f} GB of memory, and the limit is "
            f"{memory_limit:g} GB. Export a part of the model, or raise the memory limit."
        )


def _declared_size(suffix: str, head: bytes) -> int:
    """The bytes that a binary header promises, or 0 where the format has no such promise."""
    head = head.ljust(_STL_HEADER_BYTES, b"\0")  # the file may end within its header
    if suffix == ".glb":
        (length,) = struct.unpack_from("<I", head, _GLB_LENGTH_OFFSET)
        return max(length, _GLB_LEAST_BYTES)
    if suffix == ".stl" and b"facet" not in head:  # only the text form has that word
        (triangle_count,) = struct.unpack_from("<I", head, _STL_COUNT_OFFSET)
        return _STL_HEADER_BYTES + _STL_TRIANGLE_BYTES * triangle_count
    return 0


def _unzip(path: Path, destination: Path, memory_limit: float) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(".ifc") and "__MACOSX" not in member.filename
            ]
            if len(members) != 1:
                raise GeomCoverError(
                    f'"{path}" holds {len(members)} .ifc files. Zip exactly one, or import them '
                    "unzipped."
                )
            # Reading stops at the declared size, so an archive cannot get past this by lying.
            _check_size(path, members[0].file_size, memory_limit)
            with archive.open(members[0]) as source, destination.open("wb") as file:
                shutil.copyfileobj(source, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise GeomCoverError(f'"{path}" is cut short or damaged ({error}). {_AGAIN}') from error


def _check_ifc_text(path: Path, named: Path) -> None:
    """Raises an error unless `path` holds whole IFC text. It names the user's file, `named`."""
    head, tail = _head_and_tail(path)
    if _IFC_START not in head:
        raise GeomCoverError(f'"{named}" is not an IFC file. Export it as IFC2X3 or IFC4 (STEP).')
    # ifcopenshell reads a truncated file without complaint, and the missing walls would not block.
    if _IFC_END not in tail:
        raise GeomCoverError(f'"{named}" is cut short: its last line is missing. {_AGAIN}')


def _head_and_tail(path: Path) -> tuple[bytes, bytes]:
    try:
        with path.open("rb") as file:
            head = file.read(_PEEK_BYTES)
            file.seek(max(path.stat().st_size - _PEEK_BYTES, 0))
            return head, file.read()
    except OSError as error:
        raise GeomCoverError(
            f'Cannot read "{path}": {error.strerror}. Check its permissions.'
        ) from error
