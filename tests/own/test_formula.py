"""The parser and the machine, against NumPy. FUZZ_SEEDS=20000 makes the fuzzing a long one."""

import math
import os
import random
import re
import time

import numpy as np
import pytest
from scipy import special

from problems import InputError
from problems.formula.graph import FUNCTIONS, Graph
from problems.formula.parser import DEEPEST_NESTING, LONGEST_FORMULA, UnknownName, parse
from problems.formula.program import Program

SEEDS = range(int(os.environ.get("FUZZ_SEEDS", 400)))
PARAMETERS, COLUMNS = ["a", "b"], ["x", "z"]
BINARY = {"min": np.minimum, "max": np.maximum, "atan2": np.arctan2}
UNARY = {
    name: getattr(np, re.sub("^a(?=sin|cos|tan)", "arc", name), None) or getattr(special, name)
    for name in FUNCTIONS
    if name not in (*BINARY, "where")
}
SIGNS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def parsed(text):
    graph = Graph()
    known = [*PARAMETERS, *COLUMNS]
    return graph, parse(text, graph, lambda name: name if name in known else None, "It")[1]


def squares(text, point, columns):
    """Σ text² over the rows, by the machine."""
    graph, node = parsed(text)
    outputs = {"fitted": (node, graph.number(0))} if columns else {"equations": [node]}
    return Program(graph, PARAMETERS, columns, **outputs).kernel().evaluate(np.array([point]))[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a+b*2", 8),
        ("a-b-1", -2),
        ("12/a/b", 2),
        ("-a^2", -4),
        ("-a**2", -4),
        ("a^b^2", 512),
        ("a^-b*8", 1),
        ("a*b^2", 18),
        ("(-a)^b", -8),
        ("a--b", 5),
        ("1.e1+.5+2E-1", 10.7),
        ("a × b − 1", 5),
        ("ln(e^a)+LOG10(1000)", 5),
        ("np.sqrt(a*8)*math.cos(pi)", -4),
        ("pow(a,b)+max(a,b)", 11),
        ("`a`\n+\tb", 5),
        ("where(a<b, 7, log(-a))", 7),
        ("np.where(a>=b, 7, 8)", 8),
        ("(a<=2)+2*(a<2)+4*(a==2)+8*(a!=2)+16*(b>a)", 21),
        ("(1<a<b<3)+2*(1<a<b<=3)", 2),
        ("(a==2 or a==3 and b==4)+2*((a>1)&(b>3))+4*(not a>b)", 5),
        ("(a<0 and log(-a)<1)+2*(log(-a)<1 or a>0)+4*(a<0 or b<0)", 2),
        ("floor(a/b)+ceil(a/b)+round(b/4)+erfc(a-2)", 3),
    ],
)
def test_values_worked_out_by_hand(text, value):
    graph, node = parsed(text)
    assert graph.value(node, {"a": 2.0, "b": 3.0}) == pytest.approx(value)
    assert squares(f"({text})+100", [2.0, 3.0], {}) == pytest.approx((value + 100) ** 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("epx(a)", "Unknown function 'epx'. Did you mean exp"),
        ("2a", r"write products with \*"),
        ("a(x+1)", r"lacks a \*"),
        ("a*x²", r"write powers with \^"),
        ("1,5*a", "decimals with a point"),
        ("a*(x+1", r"ends where it needs an operator or \)"),
        ("a*x)", "at character 4"),
        ("exp", "needs brackets"),
        ("exp(a,b)", "2 arguments; it takes 1"),
        ("a+1/0", "not a finite number"),
        ("a*1e999", "not a finite number"),
        ("a=b=x", "has '='"),
        ("a>b", "in brackets only"),
        ("where(a>b,1)", "2 arguments; it takes 3"),
        ("", "must be a formula"),
        (3, "must be a formula"),
        ("__import__('os').getcwd()", "Unknown function '__import__'"),
        ("a.__class__", "has '.'"),
        ("x[0]", r"has '\['"),
        ("a if x else b", "has 'if'"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


@pytest.mark.parametrize("layer", ["({})", "abs({})", "--{}", "{}^1"])
def test_nesting_is_bounded(layer):
    def nested(depth):
        text = "a"
        for _ in range(depth):
            text = layer.format(text)
        return text

    assert squares(nested(DEEPEST_NESTING // (1 + layer.startswith("-"))), [3.0, 0.0], {}) == 9
    with pytest.raises(InputError, match="nested more than"):
        parsed(nested(DEEPEST_NESTING + 1))


def test_the_longest_formula_runs_and_a_longer_one_is_refused_at_once():
    terms = range(1, 777)
    text = "+".join(f"sin(a*x+{k})" for k in terms).ljust(LONGEST_FORMULA)
    x = np.linspace(0, 1, 300)
    expected = np.sum(sum(np.sin(2 * x + k) for k in terms) ** 2)
    assert squares(text, [2.0, 0.0], {"x": x}) == pytest.approx(expected)
    start = time.process_time()
    with pytest.raises(InputError, match="the limit is 10,000"):
        parsed(text * 1000)
    assert time.process_time() - start < 1


def choose(excess, yes, no):
    return np.where(np.isnan(excess), np.nan, np.where(excess > 0, yes, no))


def random_formula(rng, depth, names, made):
    """A text and its meaning, built together. Reusing earlier parts tests shared nodes."""
    if made and rng.random() < 0.15:
        return rng.choice(made)
    if not depth or rng.random() < 0.1:
        leaf = rng.choice([*names, *names, "2", "0.5", "3", "1", "0.7"])
        return leaf, lambda named: named[leaf] if leaf in names else np.float64(leaf)
    (s, f), (t, g) = (random_formula(rng, depth - 1, names, made) for _ in range(2))
    kind = rng.choice([*"++--***//^", "negative", rng.choice([*BINARY]), *rng.sample([*UNARY], 3)])
    if rng.random() < 0.05:
        u, h = random_formula(rng, depth - 1, names, made)
        made.append((f"where({u}>0.45,{s},{t})", lambda n: choose(h(n) - 0.45, f(n), g(n))))
    elif kind in UNARY:
        made.append((f"{kind}({s})", lambda named: UNARY[kind](f(named))))
    elif kind in BINARY:
        made.append((f"{kind}({s},{t})", lambda named: BINARY[kind](f(named), g(named))))
    elif kind in SIGNS:
        made.append((f"({s}{kind}{t})", lambda named: SIGNS[kind](f(named), g(named))))
    else:
        made.append((f"(-{s})", lambda named: -f(named)))
    return made[-1]


def random_cases(rows):
    """Those formulas that are finite, and not so steep that rounding would show."""
    for seed in SEEDS:
        rng, numbers = random.Random(seed), np.random.default_rng(seed)
        count = rng.choice(rows)
        columns = {name: numbers.uniform(0.1, 0.9, count) for name in COLUMNS if count}
        named = dict(zip(PARAMETERS, numbers.uniform(-1, 2, 2), strict=True)) | columns
        text, meaning = random_formula(rng, rng.randint(1, 5), list(named), [])
        nudged = {name: v * (1 + 1e-9 * (k + 1)) for k, (name, v) in enumerate(named.items())}
        with np.errstate(all="ignore"):
            values = meaning(named) + np.zeros(count or 1)
            is_tame = np.allclose(meaning(nudged), values, rtol=1e-6) and max(abs(values)) < 1e9
        if is_tame and re.search(r"\b[abxz]\b", text):
            try:
                parsed(text)
            except InputError:  # a part such as 1/(2-2)
                continue
            yield text, meaning, named, columns, values


def test_random_formulas_have_numpys_values():
    cases = list(random_cases(rows=[0, 1, 7, 8, 9, 256, 257, 600]))
    assert len(cases) > len(SEEDS) / 2
    for text, _, named, columns, values in cases:
        graph, node = parsed(text)
        assert np.allclose(graph.value(node, named), values, rtol=1e-9, atol=1e-9), text
        found = squares(f"{text}+0.3", [named["a"], named["b"]], columns)
        assert found == pytest.approx(np.sum((values + 0.3) ** 2), rel=1e-8), text


@pytest.mark.parametrize("name", [*FUNCTIONS, *SIGNS])
def test_slopes_are_the_difference_quotients(name):
    text = f"a{name}b" if name in SIGNS else f"{name}(a,b)" if name in BINARY else f"{name}(a*b)"
    text = "where(a<b,a*b,log(-a))" if name == "where" else text
    graph, node = parsed(f"x*({text})")
    named = {"a": 0.4, "b": 0.7, "x": 3.0}
    for key, slope in graph.gradient(node, named).items():
        above, below = (graph.value(node, named | {key: named[key] + h}) for h in (1e-6, -1e-6))
        assert slope == pytest.approx((above - below) / 2e-6, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("x^a", [0, -2, 3], 97),
        ("x^(a-2)", [0, -2], 2),
        ("x^(a/4)", [4, -1], math.nan),
        ("a/x", [1, 0], math.inf),
        ("exp(a*x)", [-1e9, 0], 1),
        ("exp(a*x)", [1e9], math.inf),
        ("log(a*x)", [-1], math.nan),
        ("max(a,log(x*a))", [-1], math.nan),
        ("where(log(x*a)>0,1,2)", [-1], math.nan),
        ("where(x>0,sqrt(x*a),3)", [-1, 2], 13),
    ],
)
def test_special_values(text, x, expected):
    found = squares(text, [2.0, 0.0], {"x": np.array(x, dtype=float)})
    assert found == pytest.approx(expected, nan_ok=True)


def test_damaged_formulas_parse_or_raise_an_input_error():
    debris = [*"()+-*/^=,.`~'\"[]\\\0\n²π−é٣", "**", "e", "1e", "9" * 400, "np.", "exp(", "\ud800"]
    outcomes = set()
    for seed in SEEDS:
        rng = random.Random(seed)
        text = random_formula(rng, 3, [*PARAMETERS, *COLUMNS], [])[0]
        for _ in range(4):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(debris) * rng.randrange(3) + text[at + rng.randrange(3) :]
            try:
                outcomes.add(type(squares(text, [1.0, 2.0], dict.fromkeys(COLUMNS, np.ones(3)))))
            except InputError as error:
                outcomes.add(type(error))
    assert outcomes == {np.float64, InputError, UnknownName}
