"""`fitkit add`, and the campaigns that it stores."""

import hashlib
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fitkit.data.load import load
from fitkit.data.store import campaign_names
from fitkit.errors import InputError

RIG = (
    "#;label;Pressure (psig);Burnout;gap [mm];u_Phi [%];signal [arb];T_in [°C]\n"
    '1;"#a; ""b""";14,5;0,12345678901234567;open;5;1;20\n'
    "2;Mean;20;;2;5;2;21\n"
    "3;;30;3;2;5;3;22\n"
    "4;Mean;30;4;2;5;3;22\n"
)
READING = ["--column", "q_c [W/cm^2]=Burnout", "--set", "fluid=LHe", "--fill-down", "none"]


@pytest.fixture
def rig(cli):
    Path("rig.csv").write_text(RIG, encoding="utf-8")
    return lambda *options: cli("add", "rig.csv", *READING, *options)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_stored_campaign_equals_the_file(rig):
    run = rig("--name", "rig", "--origin", "measured", "--citation", 'A "B"', "--licence", "CC0")
    assert all(
        word in run.out for word in ("4 rows", "Pressure (psig)", "critical heat flux", "1234.6 to 40000")
    )
    stored = load("rig")
    direct = load("rig.csv", column=[READING[1]], set=[READING[3]], fill_down="none")
    assert stored.table.equals(direct.table)
    assert stored.units == direct.units
    assert (stored.origin, stored.citation, stored.licence) == ("measured", 'A "B"', "CC0")
    assert "signal [arb]" in Path("datasets/rig/data.csv").read_text()
    assert "counted from 1 atm" in stored.notes[0]
    facts = tomllib.loads(Path("datasets/rig/campaign.toml").read_text(encoding="utf-8"))
    assert facts["format"] == 1
    assert facts["source"][0]["sha256"] == hashlib.sha256(Path("rig.csv").read_bytes()).hexdigest()


def test_json_and_where(rig):
    added = rig("--name", "rig", "--where", "P > 2.1e5", "--ambient", "1 bar", "--json").json
    assert (added["n"], added["origin"], added["written"]) == (3, "unstated", True)
    assert next(column for column in added["columns"] if column["name"] == "q_c")["empty"] == 1
    assert "100000 Pa" in load("rig").notes[0]


def test_a_dry_run_writes_nothing(rig):
    assert "nothing was written" in rig("--name", "rig", "--dry-run").out
    assert list(Path().iterdir()) == [Path("rig.csv")]


def test_replacing_takes_force_and_keeps_other_files(rig):
    rig("--name", "rig")
    Path("datasets/rig/README.md").write_text("mine")
    before = files()
    assert (rig("--name", "rig").status, files()) == (2, before)
    assert rig("--name", "rig", "--force", "--where", "P > 2.1e5").status == 0
    assert (len(load("rig")), files().keys()) == (3, before.keys())


def test_the_source_is_never_changed(rig, cli):
    rig("--name", "rig")
    assert "the source" in cli("add", "datasets/rig/data.csv", "--name", "rig", "--force").err


@pytest.mark.parametrize(
    "name", ["../out", "a/b", "a\\b", "/tmp/x", "C:x", "..", ".hidden", "", "NUL", "a.", "x" * 300]
)
def test_a_name_stays_inside_datasets(rig, name):
    assert rig("--name", name).status == 2
    assert list(Path().iterdir()) == [Path("rig.csv")]


@pytest.mark.parametrize("step", ["os.fsync", "pathlib.Path.rename"])
def test_a_killed_run_leaves_the_former_campaign(rig, step):
    rig("--name", "rig")
    script = (
        f"import os, pathlib; from fitkit.data.store import write_campaign; {step} = lambda *_: os._exit(9); "
        "write_campaign('rig', 'y\\n1\\n', {}, force=True)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert len(load("rig")) == 4
    assert [name for name in campaign_names() if "rig" in name] == ["rig"]
    rig("--name", "rig", "--force")
    assert list(Path("datasets").iterdir()) == [Path("datasets/rig")]


def test_simulated_rows_stay_simulated(cli):
    Path("copy.csv").write_text("# SIMULATED by a model\nRe,C_w\n5000,0.009\n")
    Path("rows.csv").write_text("origin,y\nSIMULATED,1\n")
    assert load("copy.csv").origin == load("rows.csv").origin == "simulated"
    assert "copy-simulated" in cli("add", "copy.csv", "--name", "copy").err
    assert "cannot be called measured" in cli("add", "copy.csv", "--name", "copy", "--origin", "measured").err
    assert cli("add", "copy.csv", "--name", "copy-simulated").status == 0
    assert load("datasets/copy-simulated/data.csv").origin == "simulated"
    Path("datasets/copy-simulated").rename("datasets/copy")
    with pytest.raises(InputError, match="must say so"):
        load("copy")


@pytest.mark.parametrize(
    ("facts", "said"),
    [
        ("format = 2", "newer fitkit"),
        ('license = "MIT"', "Did you mean 'licence'"),
        ('origin = "guessed"', "not an origin"),
        ("citation = 3", "text in quotes"),
        ("citation = ", "not valid TOML"),
    ],
)
def test_a_broken_campaign_file(rig, facts, said):
    rig("--name", "rig")
    Path("datasets/rig/campaign.toml").write_text(facts)
    with pytest.raises(InputError, match=said):
        load("rig")


def test_an_unknown_name_gets_the_nearest(cli):
    with pytest.raises(InputError, match="Did you mean 'oregon-friction'"):
        load("oregon-fricton")


def test_a_small_table_needs_no_heavy_library(rig):
    script = (
        "import sys; from fitkit.data.load import load; load('rig.csv', skip='1', set={'P': '1 kgf/cm2'}); "
        "print(*{'pint', 'pydantic', 'charset_normalizer', 'python_calamine', 'CoolProp'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
