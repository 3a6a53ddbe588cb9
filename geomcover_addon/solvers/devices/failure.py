"""The error of an OpenCL device. It has its own module, so catching it does not load pyopencl."""

from ...common.errors import GeomCoverError


class DeviceFailed(GeomCoverError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f'OpenCL fails on "{name}": {reason}. Choose another device, or NumPy.')
        self.reason = reason
        self.name = name
