"""The commands: what they write, what they record, and what they refuse."""

import hashlib
import io
import json
import tarfile
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fitkit import load
from fitkit.data.digitising import documents
from fitkit.data.digitising.recipes.recipe import adding_commands
from tests.data.digitising.made_up_figures import X, Y, pdf_of, plotted

ENCRYPTED = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>>>/ID[<00><00>]"


def members(path):
    with tarfile.open(path) as archive:
        return {member.name: archive.extractfile(member).read() for member in archive if member.isfile()}


def test_the_project_holds_the_image_and_the_same_points(cli):
    found = cli("digitise", plotted(Path("fig.pdf"), lambda axes: axes.legend()), "--json").json
    assert (found["format"], found["series"][0]["name"], found["warnings"]) == (1, "water", [])
    np.testing.assert_allclose(found["series"][0]["points"], np.column_stack([X, Y]), atol=1e-3)
    table = load("fig.tar").table
    np.testing.assert_allclose(table[["x", "y"]], found["series"][0]["points"])
    np.testing.assert_allclose(table[["u_x", "u_y"]], found["series"][0]["uncertainties"])
    files = members("fig.tar")
    assert json.loads(files["figure/info.json"])["images"] == ["image.png"]
    image = Image.open(io.BytesIO(files["figure/image.png"])).convert("L")
    dataset = json.loads(files["figure/wpd.json"])["datasetColl"][0]
    assert [image.getpixel((point["x"], point["y"])) for point in dataset["data"]] == [0] * 5
    with Image.open("fig-check.png") as picture:
        red, green, _ = picture.getpixel((dataset["data"][0]["x"], dataset["data"][0]["y"]))
    assert red > 200 > green


def test_corrections_are_counted_and_never_overwritten(cli):
    assert [cli("digitise", plotted(Path("fig.pdf"))).status for _ in range(2)] == [0, 0]
    project = json.loads(members("fig.tar")["figure/wpd.json"])
    project["datasetColl"][0]["data"][0] = {"x": 500, "y": 500}
    with tarfile.open("fig.tar", "w") as archive:
        for name, content in (("p/info.json", b"{}"), ("p/wpd.json", json.dumps(project).encode())):
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content))
    assert "may hold your corrections" in cli("digitise", "fig.pdf").err
    corrected = load("fig.tar")
    assert "1 added or moved" in " ".join(corrected.notes)
    assert corrected.table["u_x"][0] > corrected.table["u_x"][1]


def monde_9(label):
    def change(axes):
        axes.lines[0].set(xdata=20 * X, ydata=Y / 25, label=label)
        axes.set(xlim=(10, 1000), ylim=(0.1, 10), xscale="log", yscale="log")
        if label:
            axes.legend()

    return plotted(Path("paper.pdf"), change)


def test_add_digitises_and_records_the_source(cli):
    added = cli("add", monde_9("204"), "--page", 1, "--figure", "monde-9")
    assert ("printed" in added.out, "paper-p1-check.png" in added.out) == (True, True)
    table = load("monde-thermosyphon").table
    np.testing.assert_allclose(table["Phi"], Y / 25, rtol=1e-4)
    assert (set(table["fluid"]), (table["u_Phi"] > 0).all()) == ({"R113"}, True)
    source = tomllib.loads(Path("datasets/monde-thermosyphon/campaign.toml").read_text("utf-8"))["source"][0]
    checksum = hashlib.sha256(Path("paper.pdf").read_bytes()).hexdigest()
    assert [source[key] for key in ("file", "sha256", "page", "points")] == [
        "paper.pdf",
        checksum,
        1,
        "found automatically",
    ]


def test_a_series_without_a_name_is_not_guessed(cli):
    refused = cli("add", monde_9(""), "--figure", "monde-9")
    assert (refused.status, '--series "filled circle=NAME"' in refused.err) == (2, True)
    assert (Path("paper-check.png").exists(), Path("datasets").exists()) == (True, False)
    assert (
        cli("add", "paper.pdf", "--figure", "monde-9", "--series", "filled circle=25", "--json").json["n"]
        == 5
    )


def test_several_panels_are_listed_with_a_picture(cli):
    refused = cli("digitise", plotted(Path("fig.pdf"), lambda axes: axes.inset_axes((0.6, 0.1, 0.35, 0.3))))
    assert (refused.status, "1: middle centre, vector, x from 0 to 10" in refused.err) == (2, True)
    assert Path("fig-panels.png").exists()


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (
            pdf_of("BT /F 10 Tf 50 50 Td (Table 1: 10 20 30) Tj ET 50 40 200 100 re S"),
            [],
            "no figure was found",
        ),
        (pdf_of("", trailer=ENCRYPTED), [], "encrypted"),
        (pdf_of("")[:60], [], "damaged"),
        (pdf_of(""), ["--page", 2], "it has 1 page"),
        (
            pdf_of("0 0 1 1 re f\n" * (documents.MAX_OBJECTS + 1)),
            [],
            "over the limit of 100,000 drawing objects",
        ),
        (b"\x89PNG\r\n\x1a\n", [], "damaged"),
        (b"x,y\n1,2\n", [], "not a PDF"),
        (pdf_of(""), ["--x-ticks", "10"], "FIRST:LAST"),
        (pdf_of(""), ["--x-ticks", "0:10", "--log", "x"], "only positive"),
        (pdf_of(""), ["--out", "fig.pdf"], "ends in .tar"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_write_nothing(cli, content, options, said):
    Path("fig.pdf").write_bytes(content)
    run = cli("digitise", "fig.pdf", *options)
    assert (run.status, said in run.err, len(list(Path().iterdir()))) == (2, True, 1), run.err


def test_markers_in_an_embedded_picture_are_named_in_the_refusal(cli):
    refused = cli("digitise", plotted(Path("fig.pdf"), lambda axes: axes.lines[0].set_rasterized(True)))
    assert (refused.status, "embedded picture" in refused.err) == (2, True)


def test_too_many_pixels_are_refused(cli):
    Image.new("1", (9000, 9000)).save("large.png")
    assert "over the limit of 80,000,000 pixels" in cli("digitise", "large.png").err


def test_a_table_takes_no_page(cli):
    Path("rig.csv").write_text("x,y\n1,2\n")
    assert "only a PDF or a picture" in cli("add", "rig.csv", "--name", "rig", "--page", 2).err


def test_the_commands_that_replace_a_stand_in():
    assert adding_commands("monde-thermosyphon") == ["fitkit add paper.pdf --page N --figure monde-9"]
    assert [command.split()[-1] for command in adding_commands("ohira-condensation")] == [
        "ohira-5",
        "ohira-8",
    ]
