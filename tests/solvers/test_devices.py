"""Choosing an OpenCL device, and going on when it fails."""

from types import SimpleNamespace

import numpy as np
import pyopencl as cl
import pytest

from geomcover_addon import api
from geomcover_addon.solvers.devices import opencl

LEVELS = np.random.default_rng(0).random((3000, 14)) < 0.4
ASKED = {"levels": LEVELS, "required": 2, "method": "EXHAUSTIVE", "max_sensors": 4}


@pytest.fixture(params=["a kernel does not build", "memory runs out"])
def failing_driver(request, monkeypatch):
    """The real driver is made to fail, after the device has opened."""
    if len(api.devices()) == 1:
        pytest.skip("needs an OpenCL device")
    if request.param == "memory runs out":
        allocate = cl.Buffer
        monkeypatch.setattr(
            cl, "Buffer", lambda context, flags, *_: allocate(context, flags, 2**60)
        )
    else:
        build = opencl._kernels

        def broken(name, file, options):
            return build(name, file, options + " -D return=nonsense" * (file == "subsets"))

        monkeypatch.setattr(opencl, "_kernels", broken)


@pytest.mark.usefixtures("failing_driver")
def test_numpy_goes_on_when_an_automatic_device_fails():
    found, expected = api.solve(**ASKED), api.solve(**ASKED, device="NumPy")
    assert (found.selected, found.proven, found.device) == (expected.selected, True, "NumPy")
    assert "NumPy ran the search, because OpenCL fails" in found.notes[0]


@pytest.mark.usefixtures("failing_driver")
def test_a_named_device_that_fails_is_an_error():
    with pytest.raises(api.GeomCoverError, match="Choose another device"):
        api.solve(**ASKED, device=api.devices()[0])


def test_a_discrete_gpu_outranks_an_integrated_one_with_more_compute_units():
    def described(kind, unified, units):
        figures = {"max_compute_units": units, "max_clock_frequency": 1400}
        return SimpleNamespace(type=kind, host_unified_memory=unified, **figures)

    gpu, cpu = cl.device_type.GPU, cl.device_type.CPU
    found = [described(cpu, True, 128), described(gpu, True, 96), described(gpu, False, 20)]
    assert sorted(found, key=opencl.rank) == found[::-1]
