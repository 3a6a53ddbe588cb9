"""As `sitecustomize`, gives a process the calls that Windows has for watching its parent."""

import os
import sys
import types
from pathlib import Path

FIRST_PARENT = os.getppid()


def getppid():
    """It never changes there, and takes milliseconds, so each call is noted."""
    Path(os.environ["GETPPID_WAS_CALLED"]).touch()
    return FIRST_PARENT


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


os.getppid = getppid
winapi = sys.modules["_winapi"] = types.ModuleType("_winapi")
winapi.SYNCHRONIZE, winapi.WAIT_TIMEOUT = 0x100000, 258
winapi.OpenProcess = lambda _access, _inherit, pid: pid
winapi.WaitForSingleObject = lambda pid, _milliseconds: winapi.WAIT_TIMEOUT * is_running(pid)
