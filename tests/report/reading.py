"""Reads a report as a client would, and has Chromium lay it out."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from geomcover_addon import api


def report_of(scene, folder):
    api.export(scene, report=folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def words_of(html):
    """The text of its body, with single spaces."""
    body = html.partition("<body>")[2] or html
    return " ".join(unescape(re.sub("<[^>]+>", " ", body)).split())


def part_of(html, heading):
    """The words from the first heading that starts so, up to the next."""
    return words_of(html.split(f"<h2>{heading}", 1)[1].partition("<h2>")[0])


def chromium(page, *flags):
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    quiet += ["--disable-background-networking", "--disable-component-update"]
    quiet.append(f"--user-data-dir={page.parent / 'profile'}")
    if os.geteuid() == 0:
        quiet.append("--no-sandbox")
    command = ["chromium", *quiet, *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, timeout=120).stdout.decode()


def measured(html, folder, expression):
    """The value of some JavaScript, in a copy of the page that may run it."""
    unguarded = re.sub('<meta http-equiv="Content-Security-Policy"[^>]+>', "", html)
    script = f"<script>onload = () => document.title = JSON.stringify({expression})</script>"
    page = folder / "measured.html"
    page.write_text(unguarded + script, encoding="utf-8")
    title = re.search("<title>(.*?)</title>", chromium(page, "--dump-dom"))[1]
    return json.loads(unescape(title))
