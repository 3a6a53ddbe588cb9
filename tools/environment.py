"""Installs the system packages and the virtual environment that the tasks run in."""

import ctypes.util
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

TOOLS = Path(__file__).resolve().parent
PYTHONS = ("3.11", "3.13")
BPY_PYTHONS = {"4.2.23": "3.11", "4.5.18": "3.11", "5.2.4": "3.13", "5.3.1": "3.13"}
MAIN_BPY = {"3.11": "4.5.18", "3.13": "5.2.4"}

# What bpy loads, a software renderer for OpenGL and Vulkan, and an OpenCL driver.
DEBIAN_PACKAGES = (
    *("libx11-6", "libxext6", "libxkbcommon0", "libsm6", "libxi6", "libxxf86vm1", "libxfixes3"),
    *("libxrender1", "libgl1", "libegl1", "libegl-mesa0", "libgl1-mesa-dri"),
    *("mesa-vulkan-drivers", "pocl-opencl-icd"),
)
OTHER_LINUX_COMMANDS = {
    "dnf": "sudo dnf install libX11 libXext libxkbcommon libSM libXi libXxf86vm libXfixes "
    "libXrender mesa-libGL mesa-libEGL mesa-dri-drivers mesa-vulkan-drivers pocl",
    "pacman": "sudo pacman -S libx11 libxext libxkbcommon libsm libxi libxxf86vm libxfixes "
    "libxrender mesa vulkan-swrast pocl",
}


def set_up() -> Path:
    """The Python that has everything, on the main version of bpy for the Python that runs this."""
    install_system_packages(DEBIAN_PACKAGES)
    return with_bpy(MAIN_BPY[own_python()], sys.executable, "-r", str(TOOLS / "checkers.txt"))


def with_other_bpy(version: str) -> Path | None:
    base = find_python(BPY_PYTHONS[version])
    return with_bpy(version, base) if base else None


def with_bpy(version: str, base: str, *more: str) -> Path:
    python = venv(f"bpy-{version}", base)
    install(python, f"bpy=={version}", "-r", str(TOOLS / "requirements.txt"), *more)
    return python


def find_python(version: str) -> str | None:
    """On the path, or else among pyenv's, where a shim may exist for one that is not active."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    others = map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python")))
    check = f"import sys, ensurepip; sys.exit('%d.%d' % sys.version_info[:2] != '{version}')"
    for python in filter(None, (sys.executable, shutil.which(f"python{version}"), *others)):
        if subprocess.run([python, "-c", check], capture_output=True, check=False).returncode == 0:
            return python
    return None


def own_python() -> str:
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    if version not in PYTHONS:
        sys.exit(f"Blender's module has no build for Python {version}. Use {' or '.join(PYTHONS)}.")
    return version


def venv(name: str, base: str = sys.executable) -> Path:
    """The Python of the virtual environment with this name, which is made if it is missing."""
    folder = TOOLS.parent / ".venv" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "made").exists() or not python.exists():
        if importlib.util.find_spec("ensurepip") is None:
            install_system_packages((f"python{own_python()}-venv",))
        subprocess.run([base, "-m", "venv", "--clear", folder], check=True)
        (folder / "made").touch()
    return python


def install(python: Path, *arguments: str) -> None:
    """Run pip, unless the same arguments and pins have been installed before."""
    pins = "".join(path.read_text() for path in sorted(TOOLS.glob("*.txt")))
    stamp, wanted = python.parents[1] / "installed", pins + shlex.join(arguments)
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing Python packages into {python.parents[1]}", flush=True)
        subprocess.run(
            [python, "-m", "pip", "install", "-qq", "--no-compile", *arguments], check=True
        )
        stamp.write_text(wanted)


def install_system_packages(packages: tuple[str, ...]) -> None:
    """Install what is missing where that needs no password. Otherwise print the command."""
    if sys.platform != "linux":
        return
    if not shutil.which("apt-get"):
        if not (ctypes.util.find_library("EGL_mesa") and ctypes.util.find_library("pocl")):
            known = [line for tool, line in OTHER_LINUX_COMMANDS.items() if shutil.which(tool)]
            _advise(known[0] if known else f"(the equivalents of) {' '.join(packages)}")
        return
    missing = [name for name in packages if not _is_installed(name)]
    if not missing:
        return
    steps = (["update", "-qq"], ["install", "-qq", "-y", "--no-install-recommends", *missing])
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    print(f"Installing system packages: {' '.join(missing)}", flush=True)
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    if not (shutil.which(apt[0]) and all(_succeeds([*apt, *step]) for step in steps)):
        _advise(f"sudo apt-get update && sudo apt-get install -y {' '.join(missing)}")


def _is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, check=False).stdout.startswith(b"installed")


def _succeeds(command: list[str]) -> bool:
    return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode == 0


def _advise(command: str) -> None:
    print(f"System packages are missing. If what follows fails, run:\n  {command}", flush=True)
