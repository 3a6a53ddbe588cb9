"""Chooses where the kernels run."""

from ...common.errors import GeomCoverError, quoted
from ...common.notes import Code, Note
from .failure import DeviceFailed
from .numpy_device import NumpyDevice


def device_names() -> list[str]:
    """The OpenCL devices, best first, then NumPy."""
    try:
        from .opencl import ranked_devices
    except (ImportError, OSError):
        return [NumpyDevice.name]
    return [*ranked_devices(), NumpyDevice.name]


def open_device(choice: str) -> tuple[NumpyDevice, list[Note]]:
    """The first device with `choice` in its name; the best one if that is empty.

    A note comes with it if NumPy has to stand in for OpenCL.
    """
    if choice.lower() == NumpyDevice.name.lower():
        return NumpyDevice(), []
    names = device_names()
    name = next((name for name in names if choice.lower() in name.lower()), None)
    if name is None:
        raise GeomCoverError(
            f'No device is called "{choice}". Choose from {quoted(names, len(names))}, or leave '
            "it empty for the best."
        )
    if name == NumpyDevice.name:
        return numpy_instead(failure=None)
    from .opencl import OpenClDevice

    return OpenClDevice(name), []


def numpy_instead(failure: DeviceFailed | None) -> tuple[NumpyDevice, list[Note]]:
    """NumPy, and a note that says why: a device failed, or there is none."""
    trouble = "no OpenCL driver loads"
    if failure is not None:
        trouble = f'OpenCL fails on "{failure.name}" ({failure.reason})'
    text = f"NumPy ran the search, because {trouble}. The answers are the same, but slower."
    return NumpyDevice(), [Note(Code.NUMPY_RAN, text)]
