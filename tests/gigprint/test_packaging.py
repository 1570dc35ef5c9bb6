"""An install adds the one name `gigprint`, and works beside a user's own `core.py`."""

import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from tests.music import hall_note

ROOT = Path(__file__).parents[2]
FOLDERS = ("bot", "core", "index")


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(("gigprint", *init.parent.relative_to(ROOT).parts)).replace("gigprint.gigprint", "gigprint")
        for folder in ("gigprint", *FOLDERS)
        for init in (ROOT / folder).rglob("__init__.py")
    }
    assert set(listed) == found


def test_a_wheel_from_a_checkout_without_links_works_beside_modules_of_the_same_names(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("gigprint", *FOLDERS):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", *FOLDERS)
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    building = "from setuptools import build_meta; build_meta.build_wheel('.')"
    subprocess.run([sys.executable, "-c", building], cwd=source, check=True, capture_output=True)
    zipfile.ZipFile(next(source.glob("*.whl"))).extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["gigprint"]
    for folder in FOLDERS:
        shipped = {path.relative_to(site / "gigprint") for path in (site / "gigprint" / folder).rglob("*.*")}
        assert {path.relative_to(source) for path in (source / folder).rglob("*.*")} == shipped
        (site / f"{folder}.py").write_text("raise SystemExit('This is the module of the user.')")

    (tmp_path / "clip.ogg").write_bytes(hall_note(1))
    program = (
        f"import asyncio, gigprint\nassert gigprint.__file__.startswith({str(site)!r})\n"
        "async def main():\n"
        "    async with gigprint.Listener() as listener:\n"
        "        print((await listener.genre('../clip.ogg')).is_music)\n"
        "asyncio.run(main())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=site, text=True) == "True\n"
