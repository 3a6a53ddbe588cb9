"""Builds an extension zip: the manifest, the package's contents and the wheels, side by side."""

import json
import re
import subprocess
import tempfile
import tomllib
import zipfile
from pathlib import Path

from .environment import PYTHONS, TOOLS

ROOT = TOOLS.parent
_MOST_BYTES = 200_000_000
# Blender's name for each platform, and the wheel tags that run on it. Only ifcopenshell needs
# glibc 2.31, which is newer than Blender asks for.
PLATFORMS = {
    "linux-x64": ("manylinux_2_31_x86_64", "manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_13_0_arm64",),
    "macos-x64": ("macosx_13_0_x86_64",),
}


def build(python: Path | str, platform: str, folder: Path) -> Path:
    manifest = (ROOT / "blender_manifest.toml").read_text()
    identity = tomllib.loads(manifest)
    folder.mkdir(exist_ok=True)
    path = folder / f"{identity['id']}-{identity['version']}-{platform.replace('-', '_')}.zip"
    package = ROOT / "geomcover_addon"
    with tempfile.TemporaryDirectory() as downloads:
        wheels = _download_wheels(python, platform, Path(downloads))
        manifest = _with_list(manifest, "platforms", [platform])
        manifest = _with_list(manifest, "wheels", [f"./wheels/{wheel.name}" for wheel in wheels])
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("blender_manifest.toml", manifest)
            archive.write(ROOT / "LICENSE", "LICENSE")
            for source in sorted(package.rglob("*")):
                if source.is_file() and "__pycache__" not in source.parts:
                    archive.write(source, source.relative_to(package))
            for sample in sorted((ROOT / "blend_samples").glob("*.blend")):
                archive.write(sample, f"samples/{sample.name}", zipfile.ZIP_STORED)
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
    if path.stat().st_size > _MOST_BYTES:
        raise SystemExit(f"{path} is larger than the 200 MB that the extensions platform takes.")
    return path


def _download_wheels(python: Path | str, platform: str, folder: Path) -> list[Path]:
    for version in PYTHONS:
        command = [python, "-m", "pip", "download", "-qq", "--no-deps", "--only-binary=:all:"]
        command += [f"--platform={tag}" for tag in PLATFORMS[platform]]
        command += ["--python-version", version, "-r", TOOLS / "bundled.txt", "--dest", folder]
        subprocess.run(command, check=True)
    return sorted(folder.glob("*.whl"))


def _with_list(manifest: str, key: str, values: list[str]) -> str:
    return re.sub(rf"(?m)^{key} = .*$", f"{key} = {json.dumps(values, indent=2)}", manifest)
