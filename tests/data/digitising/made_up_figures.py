"""Small figures of known points, for one feature at a time."""

import numpy as np
from matplotlib.figure import Figure

X, Y = np.array([1.0, 2.5, 4.0, 6.5, 9.0]), np.array([12.0, 31.0, 24.0, 47.0, 38.0])
# Where `drawn` puts them on its page.
PLACES = np.column_stack([100 + 20 * X, 100 + 4 * Y])


def plotted(path, change=None, **saving):
    """X and Y as black circles on axes from 0 to 10 and 0 to 50. `change` edits the axes before saving."""
    axes = Figure((4, 3), layout="constrained").subplots()
    axes.plot(X, Y, "ko", ms=4, label="water")
    axes.set(xlim=(0, 10), ylim=(0, 50))
    if change:
        change(axes)
    axes.figure.savefig(path, **saving)
    return path


def points(figure):
    return figure.table.sort_values("x")[["x", "y"]].to_numpy().T


def assert_series(figure, expected):
    """The figure has just these series, each with its x and y, within 0.1 % of the axes of `plotted`."""
    assert set(figure.table["series"]) == set(expected)
    for name, (x, y) in expected.items():
        found = figure.table[figure.table["series"] == name].sort_values("x")
        np.testing.assert_allclose(found["x"], x, atol=0.01)
        np.testing.assert_allclose(found["y"], y, atol=0.05)


def drawn(path, *parts):
    """A page with axes from 0 to 10 and 0 to 50, on which x and y lie at 100 + 20 x and 100 + 4 y."""
    axes = ["100 100 200 200 re S"]
    for n, at in enumerate((100, 200, 300)):
        axes += [f"{at} 100 m {at} 96 l 100 {at} m 96 {at} l S"]
        axes += [text(at - 3, 86, 5 * n), text(82, at - 3, 25 * n)]
    path.write_bytes(pdf_of("\n".join([*axes, *parts])))
    return path


def text(x, y, words):
    return f"BT /F 10 Tf {x} {y} Td ({words}) Tj ET"


def pdf_of(content, *, trailer=""):
    """A PDF of one page with this content stream, in which /F is Helvetica."""
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 400 400]/Contents 4 0 R"
        "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>",
        f"<</Length {len(content)}>>stream\n{content}\nendstream",
    ]
    body = "".join(f"{n} 0 obj\n{text}\nendobj\n" for n, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R{trailer}>>\n%%EOF".encode()
