import re

import pytest

from reductions.answer import Expansion
from reductions.calculation.bases import FMFT
from reductions.export.mathematica import spell
from reductions.export.names import Role
from tests.export.values import (
    FIRE,
    KIRA,
    SUNSET,
    answers,
    defined_masters,
    evaluate,
    exported,
    symbol_value,
    value_of,
    with_family,
)

LITERED = "NewDsBasis[vac2, {sp[k1] + msq, sp[k2] + msq, sp[k1 + k2] + msq}, {k1, k2}];\n"
FEYNCALC = "FCTopology[vac2, {SFAD[{k1, m^2}], SFAD[{k2, m^2}], SFAD[{k1 + k2, m^2}]}, {k1, k2}, {}, {}, {}]\n"


def check(mathics, folder, results, expressions, **options):
    export = exported("mathematica", results, **options)
    mathics.load(folder, export)
    found = [evaluate(mathics.reduce(f"3 y ({text})"), defined_masters(export)) for text in expressions]
    assert found == [3 * symbol_value("y") * value_of(result) for result in results]
    return export


@pytest.mark.parametrize("coefficients", ["factorised", "partial-fractions"])
def test_kira_list(mathics, tmp_path, coefficients):
    listed = [f"vac2[{row}]" for row in ("2,1,1", "0,1,3", "1,1,-1", "1,0,0", "1,1,1", "3,2,2")]
    export = check(mathics, tmp_path, answers("\n".join(listed), with_family(KIRA)), listed, coefficients=coefficients)
    assert set(defined_masters(export)) == {"vac2(1,1,1)", "vac2(1,1,0)"}
    assert mathics.text("First /@ rules").replace(" ", "") == "{" + ",".join(listed) + "}"


@pytest.mark.parametrize(
    ("definition", "text", "master"),
    [
        (FIRE, "G[7,{2,1,1}]", "G[7,{1,1,1}]"),
        (FIRE, "F[7,{2,1,1}]", "G[7,{1,1,1}]"),
        (LITERED, "j[vac2,2,1,1]", "j[vac2,1,1,1]"),
        (FEYNCALC.replace("vac2", '"vac2"'), 'GLI["vac2",{2,1,1}]', 'GLI["vac2",{1,1,1}]'),
        (FEYNCALC, "GLI[vac2,{2,1,1}]", "GLI[vac2,{1,1,1}]"),
    ],
)
def test_masters_are_written_as_the_users_program_writes_them(mathics, tmp_path, definition, text, master):
    check(mathics, tmp_path, answers(definition + text), [text])
    assert mathics.text(f"FreeQ[{text} /. rules, {master}]") == "False"


@pytest.mark.parametrize(
    "text",
    [
        SUNSET,
        "-m^2*(k1.k2)^2/(k1^2-m^2)^2/(k2^2-m^2)",
        "xi/(k^2+m^2)^3 + 1/(k^2+m^2)",
        "FAD[{k1, m, 2}, {k2, m}, {k1 + k2, m}] SPD[k1, k2]",
        "SFAD[{{I*k1, 0}, {-m^2, 1}, 2}]",
        "(p1.p2)/d1^2/d2/d3/d4/d8",
        "L2t3aMMM[2,1,1]",
    ],
)
def test_left_side_matches_the_users_code(mathics, tmp_path, text):
    check(mathics, tmp_path, answers(text), [text])


def test_four_loops_in_fmfts_basis(mathics, tmp_path):
    text = "d1^3/d2/d3/d4/d5/d6/d7/d8/d9/d10"
    check(mathics, tmp_path, answers(text, basis=FMFT), [text])


@pytest.mark.parametrize(
    ("text", "longer"),
    [
        ("1/k^2/(q^2+m^2)", "1/k^2/(q^2+m^2)/((k-q)^2+m^2)"),
        ("1/k^2", "1/k^2/(k^2+m^2)"),
        ("1/d1/d2/d3", "1/d1/d2/d3/d4"),
        ("FAD[{k,m,2}]", "FAD[{k,m,2}] SPD[k]"),
        ("FAD[{k,m}]", "FAD[{k,m}]^2"),
        ("k^2", "1/(k^2+m^2)"),
    ],
)
def test_rule_does_not_match_part_of_another_integrand(mathics, tmp_path, text, longer):
    mathics.load(tmp_path, exported("mathematica", answers(text)))
    assert mathics.reduce(f"xi {longer}") == mathics.text(f"xi {longer}")


def test_zeros_masters_and_nothing_at_all_load(mathics, tmp_path):
    check(mathics, tmp_path, answers("vac2[1,0,0]", with_family(KIRA)), ["vac2[1,0,0]"])
    check(mathics, tmp_path, answers("vac2[1,1,1]", with_family(KIRA)), ["vac2[1,1,1]"])
    mathics.load(tmp_path, exported("mathematica", answers("1/(")))
    assert mathics.text("rules") == "{}"


def test_no_name_or_title_becomes_code(mathics, tmp_path):
    results = answers("N = E*C*Abort*D2*n_f/(k^2+m^2)^2;\n1/(k^2+m^2) *) , injected = 1 (*")
    export = exported("mathematica", results, title='*) injected = 1; (* "')
    mathics.load(tmp_path, export)
    renamed = dict(re.findall(r"The \w+ (\S+) is written (\S+) here", export))
    assert renamed.keys() == {"N", "E", "C", "Abort", "n_f"}
    known = defined_masters(export) | {new: symbol_value(old) for old, new in renamed.items()}
    assert evaluate(mathics.reduce(renamed["N"]), known) == value_of(results[0])
    assert mathics.text("injected") == "injected"


def test_constants_stay_constants(mathics, tmp_path):
    mathics.load(tmp_path, exported("mathematica", answers("I*Pi^2/(k^2+m^2)^2")))
    assert mathics.text("Expand[(I Pi^2/(k^2+m^2)^2 /. rules) + I Pi^2 (d-2)/(2 m^2) L1t1aM[1]]") == "0"


def test_no_built_in_name_gets_through(mathics):
    built_in = [name.removeprefix("System`") for name in mathics.session.definitions.get_matching_names("System`*")]
    assert len(built_in) > 1000
    assert [name for name in built_in if name.isalnum() and spell(name, Role.SYMBOL) == name] == []
    assert all(spell(name, Role.SYMBOL) == name for name in ("CA", "Nf", "M", "GLI", "FAD", "xi", "PR4d", "L2t3aMMM"))


def test_expansion_keeps_its_order_term(mathics, tmp_path):
    mathics.load(tmp_path, exported("mathematica", answers("F = 1/(k^2+m^2)^2;", expansion=Expansion(4, 0))))
    assert mathics.text("Expand[(F /. rules) - (-1/m^2 + HoldForm[O[ep]^1]) L1t1aM[1]]") == "0"
