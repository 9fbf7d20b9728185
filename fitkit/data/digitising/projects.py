"""WebPlotDigitizer projects, as JSON, tar or tar.gz. The points are computed from their pixels and the calibration."""

import io
import json
import tarfile
import zlib
from typing import Any

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.calibration import pixel_array, plain_number, read_calibration
from fitkit.data.digitising.series import series_columns
from fitkit.data.readers.decoding import to_utf8
from fitkit.data.readers.grid import RawColumn, RawTable, Reading
from fitkit.data.readers.limits import MAX_UNPACKED_BYTES, check_unpacked
from fitkit.errors import InputError, count, listing

# The standard uncertainty of a click, in pixels of the image.
CLICK = 1.0
# The key, in the metadata of a project's axes, under which `fitkit digitise` records what it found.
RECORD_KEY = "fitkit"
_GZIP = b"\x1f\x8b"


def is_tar(content: bytes) -> bool:
    """Whether a file is a tar archive. Recent versions of WebPlotDigitizer compress theirs."""
    try:
        return _unpacked(content[:100_000], 512)[257:262] == b"ustar"
    except zlib.error:
        return False


def _unpacked(content: bytes, most: int) -> bytes:
    """A file's content, or at most `most` bytes of it if it is compressed."""
    if not content.startswith(_GZIP):
        return content
    stream = zlib.decompressobj(wbits=zlib.MAX_WBITS + 16)
    unpacked = stream.decompress(content, most)
    # Only the checksum at its end shows that the numbers are intact.
    if len(unpacked) < most and not stream.eof:
        raise zlib.error("its end is missing")
    return unpacked


def project_in_tar(content: bytes, reading: Reading) -> bytes:
    """The project's JSON, read in memory: nothing is unpacked to disk."""
    try:
        content = _unpacked(content, MAX_UNPACKED_BYTES + 10**6)
        check_unpacked(len(content), reading)
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
            members = [
                m for m in archive if m.isfile() and m.name.endswith(".json") and "/._" not in f"/{m.name}"
            ]
            members = [m for m in members if m.name.rpartition("/")[2] == "wpd.json"] or [
                m for m in members if not m.name.endswith("info.json")
            ]
            if len(members) != 1 or (stream := archive.extractfile(members[0])) is None:
                raise reading.error(
                    "this archive does not hold exactly one WebPlotDigitizer project (wpd.json)."
                )
            check_unpacked(members[0].size, reading)
            return to_utf8(stream.read(), reading)
    except (tarfile.TarError, zlib.error) as error:
        raise reading.error(f"this archive is damaged ({error}). Save the project again.") from None


def project_table(text: bytes, reading: Reading) -> RawTable:
    """Every series of a project, with the digitising uncertainties u_x and u_y."""
    try:
        project = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise reading.error(f"this is not valid JSON ({error}). Save the project again.") from None
    if not isinstance(project, dict) or not {"datasetColl", "wpd"} & set(project):
        raise reading.error("this JSON file is no WebPlotDigitizer project. Save a table as CSV.")
    try:
        names, parts = _series(project, reading)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise reading.error(f"this project is incomplete ({error!r}). Save it again.") from None
    if not parts:
        raise reading.error("this project has no points. Add some to a dataset, and save it again.")
    x, y, u_x, u_y = np.concatenate(parts).T.copy()
    series, *stated = series_columns(names, [len(part) for part in parts], reading)
    axes = [RawColumn("x", numbers=x), RawColumn("y", numbers=y)]
    errors = [
        RawColumn(f"u_{a.header}", numbers=u, unit_of=a.header) for a, u in zip(axes, (u_x, u_y), strict=True)
    ]
    return RawTable([series, *axes, *errors, *stated], len(x), origin="digitised")


def _series(project: dict[str, Any], reading: Reading) -> tuple[list[str], list[Floats]]:
    """Each dataset's name, and its rows of x, y, u_x and u_y."""
    axes, datasets = _axes_and_datasets(project, reading)
    found = {name: _found_points(each, datasets, reading) for name, each in axes.items()}
    names, parts, stale = [], [], []
    for dataset in (dataset for dataset in datasets if dataset["data"]):
        name, axes_name = " ".join(str(dataset["name"]).split()), dataset.get("axesName")
        if axes_name not in axes:
            raise reading.error(f"series {name!r} has no calibrated axes. Give it some, and save it again.")
        points = _first_group(dataset, name, reading)
        pixels = pixel_array(points, "x", "y")
        values, per_pixel = read_calibration(axes[axes_name], name, reading).values(pixels)
        errors = per_pixel * np.reshape([found[axes_name].get(_key(*at), CLICK) for at in pixels], (-1, 1))
        stored = np.array([(point.get("value") or [None, None])[:2] for point in points], dtype=float)
        typed = _overrides(points, name, reading)
        is_typed = ~np.isnan(typed)
        if (np.abs(stored - values) > per_pixel / 2)[~is_typed].any():
            stale.append(name)
        names.append(name)
        parts.append(np.hstack([np.where(is_typed, typed, values), np.where(is_typed, 0, errors)]))
    if stale:
        reading.warn(
            f"the values stored for series {listing(map(repr, stale))} contradict the calibration. The points "
            "were computed from their pixels; check that the calibration is the right one."
        )
    return names, parts


def _axes_and_datasets(project: dict[str, Any], reading: Reading) -> tuple[dict[Any, Any], list[Any]]:
    if old := project.get("wpd"):  # Before version 4, a project had one pair of axes.
        only = {"type": old["axesType"], "calibrationPoints": old["calibration"], **old["axesParameters"]}
        return {None: only}, old["dataSeries"]
    axes = {each["name"]: each for each in project["axesColl"]}
    if len(axes) < len(project["axesColl"]):
        raise reading.error("two calibrations have the same name. Rename one, and save the project again.")
    return axes, project["datasetColl"]


def _first_group(dataset: dict[str, Any], name: str, reading: Reading) -> list[dict[str, Any]]:
    """A dataset's points, without those of further point groups, such as the ends of error bars."""
    if len(dataset.get("groupNames") or ()) < 2:
        return list(dataset["data"])
    reading.warn(f"of the point groups in series {name!r}, only {dataset['groupNames'][0]!r} is read.")
    return [point for point in dataset["data"] if not point.get("group")]


def _overrides(points: list[dict[str, Any]], name: str, reading: Reading) -> Floats:
    """The x and y that were typed in as value overrides, and NaN where there is none."""
    typed = np.full((len(points), 2), np.nan)
    for row, point in enumerate(points):
        metadata = point.get("metadata")
        overrides = metadata.get("overrides") or {} if isinstance(metadata, dict) else {}
        for column, axis in enumerate("xy"):
            if overrides.get(axis) not in (None, ""):
                typed[row, column] = plain_number(overrides[axis], "value override", reading)
    if size := int(np.isfinite(typed).sum()):
        reading.note(
            f"series {name!r} has {count(size, 'value override')}, used in place of the clicked value."
        )
    return typed


def _key(x: float, y: float) -> tuple[float, float]:
    return round(float(x), 2), round(float(y), 2)


def _found_points(
    axes: dict[str, Any], datasets: list[Any], reading: Reading
) -> dict[tuple[float, float], float]:
    """The uncertainty in pixels of each point that `fitkit digitise` found. A note says where they came from."""
    if not (record := (axes.get("metadata") or {}).get(RECORD_KEY)):
        return {}
    found = {_key(x, y): float(uncertainty) for x, y, uncertainty in record["points"]}
    now = {_key(point["x"], point["y"]) for dataset in datasets for point in dataset["data"]}
    added, removed = len(now - found.keys()), len(found.keys() - now)
    changes = f" Corrections since then: {added} added or moved, {removed} removed or moved." * bool(
        added or removed
    )
    reading.note(
        f"its points were found automatically in {record['file']} (SHA-256 {record['sha256']}), "
        f"page {record['page']}, panel {record['panel']}.{changes}"
    )
    return found
