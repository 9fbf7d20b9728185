import io
import json
import math
import tarfile

import numpy as np
import pytest

from fitkit.data.load import load
from fitkit.errors import InputError
from tests.data.digitising.made_up_exports import project, write_project

POINTS = {"R113, P=0.2 MPa": ([2, 50], [1.5, 3]), "P=1 bar": ([900], [0.5])}
SAME = {"series": ["A", "A", "B"], "x": [1.5, 2, 5], "y": [10, 20, 50]}


@pytest.mark.parametrize(
    "content",
    [
        "A,,B,\nX,Y,X,Y\n1.5,10,5,50\n2,20,,\n",
        "A,A,B,B\nX,Y,X,Y\n1.5,10,5,50\n2,20\n",
        "A;;B;\nX;Y;X;Y\n1,5;10;5;50\n2;20;;\n",
        "x,A\n1.5,10\n2,20\n\nx,B\n5,50\n",
        "# x\tA\n1.5\t10\n2\t20\n\n\n# x\tB\n5\t50\n",
        "x,A,x,B\n1.5,10,5,50\n2,20,,\n",
    ],
)
def test_layouts_of_series(tmp_path, content):
    (path := tmp_path / "export.csv").write_text(content)
    campaign = load(path)
    assert (campaign.table.to_dict("list"), campaign.origin) == (SAME, "digitised")


def test_half_a_point_is_refused(tmp_path):
    (path := tmp_path / "export.csv").write_text("A,,B,\nX,Y,X,Y\n1,10,5,50\n2,20,6,\n")
    with pytest.raises(InputError, match="line 4: a point of series 'B'"):
        load(path)


@pytest.mark.parametrize("turn", [0, 0.05, math.pi / 2])
def test_a_project_on_log_and_linear_axes(tmp_path, turn):
    path = write_project(tmp_path / "p.json", POINTS, (1, 1e4), (0, 6), log=(True, False), turn=turn)
    table = load(path, column=["Bo=x", "q_c [W/cm^2]=y"]).table
    np.testing.assert_allclose(table[["Bo", "q_c", "P"]], [[2, 1.5e4, 2e5], [50, 3e4, 2e5], [900, 5e3, 1e5]])
    # A pixel is 4/800 of a decade along x, and 6/600 W/cm² along y.
    np.testing.assert_allclose(table["u_Bo"] / table["Bo"], math.log(10) / 200)
    np.testing.assert_allclose(table["u_q_c"], 100)


def test_an_uncertainty_along_an_axis_in_celsius_or_percent(tmp_path):
    path = write_project(tmp_path / "p.json", POINTS, (0, 800), (0, 6))
    table = load(path, column=["T_w [°C]=x", "fill [%]=y"]).table
    np.testing.assert_allclose(
        table.loc[0, ["T_w", "u_T_w", "fill", "u_fill"]].tolist(), [275.15, 1, 0.015, 1e-4]
    )


def test_without_rotation_a_crooked_mark_counts_along_its_axis_only(tmp_path):
    content = project(POINTS, (0, 800), (0, 6))
    content["axesColl"][0]["calibrationPoints"][1]["py"] += 30
    content["axesColl"][0]["noRotation"] = True
    (path := tmp_path / "p.json").write_text(json.dumps(content))
    np.testing.assert_allclose(load(path).table["y"], [1.5, 3, 0.5])


def test_a_project_in_a_tar_and_in_the_old_format(tmp_path):
    content = project(POINTS, (0, 800), (0, 6))
    with tarfile.open(tmp_path / "p.tar", "w") as archive:
        for name, data in (("p/info.json", b"{}"), ("../p/wpd.json", json.dumps(content).encode())):
            (member := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(member, io.BytesIO(data))
    series = [{"name": each["name"], "data": each["data"]} for each in content["datasetColl"]]
    marks = content["axesColl"][0]["calibrationPoints"]
    old = {
        "axesType": "XYAxes",
        "axesParameters": {"isLogX": False},
        "calibration": marks,
        "dataSeries": series,
    }
    (tmp_path / "old.json").write_text(json.dumps({"wpd": old}))
    for name in ("p.tar", "old.json"):
        np.testing.assert_allclose(load(tmp_path / name).table["x"], [2, 50, 900])


@pytest.fixture
def compressed(tmp_path):
    data = json.dumps(project(POINTS, (0, 800), (0, 6))).encode()
    with tarfile.open(path := tmp_path / "p.tar.gz", "w:gz") as archive:
        (member := tarfile.TarInfo("p/wpd.json")).size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return path


def test_a_compressed_project(compressed):
    np.testing.assert_allclose(load(compressed).table["x"], [2, 50, 900])


@pytest.mark.parametrize("end", [b"", bytes(8)], ids=["cut short", "wrong checksum"])
def test_a_damaged_compressed_project_is_refused(compressed, end):
    compressed.write_bytes(compressed.read_bytes()[:-8] + end)
    with pytest.raises(InputError, match="archive is damaged"):
        load(compressed)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda axes: axes.update(type="PolarAxes"), "Only X-Y plots"),
        (lambda axes: axes.update(isLogX=True), "through zero"),
        (lambda axes: axes.update(name="other"), "no calibrated axes"),
        (lambda axes: axes["calibrationPoints"].pop(), "incomplete"),
        (lambda axes: axes["calibrationPoints"][1].update(px=100), "coincide"),
        (lambda axes: axes["calibrationPoints"][1].update(px=math.nan), "incomplete"),
        (lambda axes: axes["calibrationPoints"][1].update(dx="2024/01/05"), "not a plain number"),
    ],
)
def test_a_broken_calibration_is_refused(tmp_path, change, said):
    content = project(POINTS, (0, 800), (0, 6))
    change(content["axesColl"][0])
    (path := tmp_path / "p.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=said):
        load(path)


@pytest.mark.parametrize(
    "names",
    [
        "R113, P=0.1 MPa,,water,,R22, P=1.5 MPa, D=9 mm,",
        "R113, P=0.1 MPa,R113, P=0.1 MPa,water,water,R22, P=1.5 MPa, D=9 mm,R22, P=1.5 MPa, D=9 mm",
        '"R113, P=0.1 MPa",,water,,"R22, P=1.5 MPa, D=9 mm",',
    ],
)
def test_names_that_contain_the_separator(tmp_path, names):
    (path := tmp_path / "export.csv").write_text(f"{names}\nX,Y,X,Y,X,Y\n1,2,3,4,5,6\n")
    table = load(path).table
    assert table["series"].tolist() == ["R113, P=0.1 MPa", "water", "R22, P=1.5 MPa, D=9 mm"]
    np.testing.assert_array_equal(table["P"], [1e5, np.nan, 1.5e6])


def test_one_name_that_contains_the_separator(tmp_path):
    (path := tmp_path / "export.csv").write_text("R22, P=2 MPa,\nX,Y\n1,2\n3,4\n")
    assert load(path).table["P"].tolist() == [2e6, 2e6]


@pytest.mark.parametrize("names", ["P=0,3 MPa,,B,", "A, a,B, b, c"])
def test_names_with_two_readings_are_refused(tmp_path, names):
    (path := tmp_path / "export.csv").write_text(f"{names}\nX,Y,X,Y\n1,2,3,4\n")
    with pytest.raises(InputError, match=r"line 1: .* cannot be told apart"):
        load(path)


def test_a_value_override_replaces_the_click(tmp_path):
    content = project(POINTS, (0, 800), (0, 6))
    content["datasetColl"][0]["data"][1]["metadata"] = {"overrides": {"y": 0}}
    content["datasetColl"][1]["data"][0]["metadata"] = {"overrides": {"x": "875.5", "y": None}}
    (path := tmp_path / "p.json").write_text(json.dumps(content))
    table = load(path).table
    np.testing.assert_allclose(table[["x", "y", "u_x"]], [[2, 1.5, 1], [50, 0, 1], [875.5, 0.5, 0]])


@pytest.mark.parametrize(
    ("content", "warns"),
    [
        ("x,A\n1,2\n3,4\n\nx,B\n1,5\n3,6\n", True),
        ("x,A,x,B\n1,2,1,5\n3,4,3,6\n", True),
        ("x,A\n1,2\n3,4\n\nx,B\n1,5\n3.1,6\n", False),
    ],
)
def test_engauge_curves_that_share_every_x_may_be_interpolated(tmp_path, content, warns):
    (path := tmp_path / "export.csv").write_text(content)
    assert any("interpolated" in warning for warning in load(path).warnings) == warns


def test_the_shared_cases(shared):
    cases = shared / "cases"
    assert load(cases / "wpd-commas.csv").table["P"].unique().tolist() == [1e5, 3e5, 1.5e6]
    assert load(cases / "wpd-override.json").table["x"][0] == 25
    assert "interpolated" in load(cases / "engauge-interpolated.csv").warnings[0]
