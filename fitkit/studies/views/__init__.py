"""The numbers behind figures of data with curves: a study's [[view]] tables, and every fit's own."""

from collections.abc import Mapping

from fitkit.errors import InputError, listing, nearest
from fitkit.studies.chart import Chart as View
from fitkit.studies.result import Section
from fitkit.studies.views.curves import curves_view
from fitkit.studies.views.flooding import envelope_view, void_fraction_view
from fitkit.studies.views.fluid_property import property_view
from fitkit.studies.views.pool import Unsupported, origin_of
from fitkit.studies.views.section import ViewSection

__all__ = ["View", "ViewSection", "compute_view"]

_KINDS = {
    "curves": curves_view,
    "property": property_view,
    "void-fraction": void_fraction_view,
    "flooding": envelope_view,
}


def compute_view(section: ViewSection, sections: Mapping[str, Section]) -> View:
    """One [[view]] of a study's fits and comparisons. One that the data cannot support has only a sentence."""
    for name in section.sections:
        if name not in sections:
            raise InputError(
                f"The view {section.title!r} names no fit or comparison of the study: {name!r}."
                f"{nearest(name, sections)} They are {listing(sections, 20) or 'none'}."
            )
    chosen = [sections[name] for name in section.sections or list(sections)[:1]]
    if section.kind == "curves" and not chosen:
        raise InputError(
            f"The view {section.title!r} needs data. Add a [[fit]] or a [[compare]] to the study."
        )
    try:
        return _KINDS[section.kind](section, chosen)
    except Unsupported as reason:
        origin = origin_of(one.result.origin for one in chosen)
        return View(section.name, section.title, f"This figure is left out: {reason}", origin)
