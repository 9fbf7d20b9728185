"""The conditions that a series' name states, in the words of a recipe."""

import re
from dataclasses import dataclass, field

from fitkit.data.digitisers.series import split_name
from fitkit.data.headers import read_header
from fitkit.data.readers.numerals import numeral
from fitkit.data.recipes.recipe import Conditions, Recipe
from fitkit.physics.fluids import known_fluid
from fitkit.physics.unit_symbols import SYMBOLS

_DEFAULT_NAME = re.compile(r"(default ?dataset|dataset|curve|series|data|points?)[ _]?\d*|y|", re.IGNORECASE)
_LINE = re.compile(
    r"(?<![a-z])(eqs?|eqn|equation|theory|calc(ulated)?|predict\w*|fit(ted)?|line)(?![a-z])", re.I
)
_VALUE = re.compile(
    r"(?<![\w.(-])[-+]?(?:\d+(?:\.\d+|,\d+)?|\.\d+)(?:[eE][-+]?\d+)?(?: ?(?:[cm]?m|[kM]?Pa|bar)\b)?(?![\w)])"
)


@dataclass
class Meaning:
    """What a name states. `assumed` comes from the recipe's words, and `unknown` is what was not understood."""

    stated: Conditions = field(default_factory=dict)
    assumed: Conditions = field(default_factory=dict)
    unknown: str = ""
    left_out: str | None = None


def meaning_of(name: str, recipe: Recipe) -> Meaning:
    """Read NAME=VALUE pairs, then the recipe's words, a fluid, and one bare value of the recipe's `series`."""
    for words, reason in recipe.leave_out.items():
        if _pattern(words).search(name):
            return Meaning(left_out=reason)
    pairs, rest = split_name(name)
    if _LINE.search(rest):
        return Meaning(left_out="it is named like a calculated line")
    meaning = Meaning({recipe.symbols.get(key, key): value for key, value in pairs.items()})
    for words, conditions in recipe.words.items():
        rest, found = _pattern(words).subn(",", rest)
        if found:
            meaning.assumed |= conditions
    if _DEFAULT_NAME.fullmatch(rest.strip(" ,;")):
        return meaning
    for word in re.findall(r"R[ -]\d{2,3}[a-z]?\b(?!\.)|[^\s,;:()_]+", rest):
        if not word[0].isdigit() and word not in SYMBOLS and (fluid := known_fluid(word)):
            meaning.stated.setdefault("fluid", fluid)
            rest = rest.replace(word, ",", 1)
    rest = re.sub("[_()]", " ", rest)
    target = read_header(recipe.series or "")
    for value in _VALUE.findall(rest):
        unit = number.unit if (number := numeral(value)) else ""
        name = "P" if unit.endswith(("Pa", "bar")) else target.name  # A pressure can be nothing else.
        if name and name not in meaning.stated:
            meaning.stated[name] = value if unit else f"{value} {target.unit or ''}".strip()
            rest = rest.replace(value, ",", 1)
    meaning.unknown = " ".join(re.sub(r"[,;:()=]", " ", rest).split())
    return meaning


def _pattern(words: str) -> re.Pattern[str]:
    """Any of the words in "top|upper", standing by itself."""
    choices = sorted((re.escape(word.strip()) for word in words.split("|")), key=len, reverse=True)
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(choices)})(?![^\W\d_])", re.IGNORECASE)
