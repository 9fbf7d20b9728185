"""The built package, installed apart from the source tree and run in an empty folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **settings):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, errors="replace", **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, target):
    """Only fitkit itself goes into `target`; its dependencies are this environment's."""
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        target,
        source,
    )


def carried(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in files}


def test_the_wheel_carries_every_file_and_runs_in_an_empty_folder(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    site, empty = tmp_path / "site", tmp_path / "empty"
    install(wheel, site)
    assert carried(ROOT / "fitkit") <= carried(site / "fitkit")
    for folder in ("datasets", "fits"):
        assert carried(ROOT / folder) == carried(site / "fitkit" / "bundled" / folder)
    empty.mkdir()
    there = {"cwd": empty, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import fitkit; print(fitkit.__file__)", **there).startswith(str(site))
    run(sys.executable, "-m", "fitkit", "run", "blasius", **there)
    assert "blasius.html" in (empty / "reports" / "index.html").read_text("utf-8")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_it_installs_from_a_git_url(tmp_path):
    install(f"git+{ROOT.as_uri()}", tmp_path)
    listed = run(sys.executable, "-m", "fitkit", "list", cwd=tmp_path)
    assert (tmp_path / "fitkit" / "bundled" / "fits" / "monde.toml").is_file()
    assert "oregon-friction" in listed
