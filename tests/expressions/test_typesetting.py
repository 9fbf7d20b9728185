import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.expressions.latex import Typesetter
from fitkit.expressions.parse import parse_equation
from fitkit.expressions.python_source import identifiers, statements
from fitkit.expressions.tape import Tape


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("a - (b - c)", r"a - \left(b - c\right)"),
        ("a + (b - c)", "a + b - c"),
        ("-(a + b)", r"-\left(a + b\right)"),
        ("(a + b)*c", r"\left(a + b\right)\,c"),
        ("a/(b*c)", r"\frac{a}{b\,c}"),
        ("1/(a + b/c/d)", r"\frac{1}{a + \left(b/c\right)/d}"),
        ("(a**b)**c", r"{\left({a}^{b}\right)}^{c}"),
        ("a**(1/(1 - b))", r"{a}^{1/\left(1 - b\right)}"),
        ("-a**2", "-{a}^{2}"),
        ("(-a)**2", r"{\left(-a\right)}^{2}"),
        ("a*2*3", r"a\times 2\times 3"),
        ("2*(1/2)", r"2\times \frac{1}{2}"),
        ("beta*ln(C1)", r"\beta\,\ln\left(C_{\mathrm{1}}\right)"),
        ("a*(b > 1)", r"a\,\left[b > 1\right]"),
        ("r**a", r"{\left(L/D\right)}^{a}"),
        ("a + k*b", r"a - 0.5\,b"),
        ("a - k*b", r"a + 0.5\,b"),
        ("k**a", r"{\left(-0.5\right)}^{a}"),
        ("a**k", "{a}^{-0.5}"),
        ("1 - k", "1 + 0.5"),
        ("t**2", r"{\left(4.9\times 10^{-11}\right)}^{2}"),
    ],
)
def test_latex(formula, latex):
    typesetter = Typesetter(str, symbols={"r": "L/D"}, numbers={"k": "-0.5", "t": "4.9e-11"})
    assert typesetter.lines(parse_equation(f"y = {formula}")) == [f"y = {latex}"]


def test_identifiers_are_distinct_and_legal():
    names = ["x", "x y", "x_y", "lambda", "np", "熱", "流", "2nd"]
    chosen = identifiers(names)
    assert (chosen["x"], chosen["x_y"]) == ("x", "x_y")
    assert len(set(chosen.values())) == len(names)
    compile(f"def f({', '.join(chosen.values())}): return np", "", "exec")


FORMS = [
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "({} / {})",
    "({} ** {})",
    "max({}, -{})",
    "({} < {})",
    "({} and not {})",
]
FORMULAS = st.recursive(
    st.sampled_from(["a", "b"]),
    lambda parts: st.builds(str.format, st.sampled_from(FORMS), parts, parts),
    max_leaves=8,
)


@given(FORMULAS)
def test_python_computes_what_the_fit_computes(formula):
    equation = parse_equation(f"y = {formula}")
    known = {"a": np.array([0.0, 0.7, -2.0]), "b": np.array([1.5, 0.3, 2.0])}
    source = statements(equation, {"a": "a", "b": "b"})[0].removeprefix("return ")
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(eval(source, {"np": np, **known}), Tape(equation.right, known).value())
