"""A sum that is read in shards must mean what it means as a whole, or be refused."""

import gzip
import io
import json
from itertools import product

import pytest

from reductions.algebra.rational import ONE, add_multiple
from reductions.errors import InputError, only_result
from reductions.notation import ReadOptions, decode, limits, read_document, shards
from reductions.notation.abridging import abridged
from reductions.notation.files import decoding
from reductions.notation.shards import cutting

POWERS = list(product(range(1, 5), range(1, 4), range(1, 4)))
BANNER, LAST_LINE = "FORM 5.0.0 (Jan 27 2026)  Run: Mon Jan  5 10:00:00 2026\n", "\n  0.01 sec out of 0.01 sec\n"
AS_ONE, APART = ReadOptions(one_sum=True), ReadOptions()
SIZES = (350, 500, 777)


def terms(line="den({0}.{0}+m^2)", other="den(k1.k1+2*k1.k2+k2.k2+m^2)"):
    return [
        f"{a + 7 * b}/{c}*xi^{c}*N^-{b}*{line.format('k1')}^{a}*{line.format('k2')}^{b}*{other}^{c}"
        for a, b, c in POWERS
    ]


def signed(texts, before=" ", after=" "):
    return "".join(f"{before}{'+-'[sum(text.encode()) % 3 == 1]}{after}{text}" for text in texts)


def printed(name, texts):
    return f"\n   {name} ={signed(texts, chr(10) + ' ' * 7)}\n      ;\n"


def each_named(pattern):
    return "".join(pattern.format(number, text) for number, text in enumerate(terms()))


FAD = [f"{a} FAD[{{k1,m,{a}}},{{k2,m,{b}}},{{k1+k2,0,{c}}}] SPD[p,p]" for a, b, c in POWERS]
FAMILY = "Internal={k1,k2};\nPropagators={k1^2+m^2,k2^2+m^2,(k1+k2)^2+m^2};\n"
MASSLESS = terms("den({0}.{0})", "den(k1.k1+2*k1.k2+k2.k2)")
SOUND = {
    "one line": (signed(terms(), "", ""), APART),
    "as FORM prints it": (printed("F", terms()), APART),
    "a log": (
        f"{BANNER}    S m,xi,N;\n    L F = a + b;\n    id a = (1 + b;\n{printed('F', terms())}{LAST_LINE}",
        APART,
    ),
    "logs in a row": ("".join(BANNER + printed("F", terms()[n::3]) + LAST_LINE for n in range(3)), AS_ONE),
    "a program": (f"S m,xi,N;\nV k1,k2;\nCF den;\nLocal F ={signed(terms(), chr(10))};\nPrint;\n.end\n", APART),
    "many expressions": ("".join(printed(f"d{n}", terms()[n::9]) for n in range(9)), AS_ONE),
    "many products": (each_named("d{} = {};\n"), AS_ONE),
    "a term a line": ("The diagrams\n\n" + each_named("{1}\n"), AS_ONE),
    "brackets": ("F =" + signed([f"den(d-1)*({signed(terms()[n::6])})/3" for n in range(6)], "\n ") + ";", APART),
    "comments": ("F =" + each_named("\n + {1} # (a + b; c = {0}\n (* + 1/(k1.k1 + m^2) - ( *)") + ";", APART),
    "a comment in a broken bracket": (
        f"F = ({terms()[0]} // this is a remark\n      + {terms()[1]})" + signed(terms()[2:]),
        APART,
    ),
    "FeynCalc": (f"ScalarProduct[p,p] = s;\namp ={signed(FAD)};\n", APART),
    "a family": (FAMILY + "amp =" + signed([f"{a}*F[1,{{{a},{b},{c}}}]" for a, b, c in POWERS]) + ";", APART),
    "a Minkowskian mass at the very end": (signed([*MASSLESS, "den(k1.k1-M^2)*den(k2.k2)*den(k1.k1)"]), APART),
    "a third loop at the very end": (signed([*terms(), f"{terms()[0]}*den(k3.k3+m^2)"]), APART),
    "mixed loops": (signed([*terms(), f"{terms()[0]}*den(k3.k3+m^2)", "5"]), ReadOptions(mixed_loops=True)),
    "a second mass at the very end": (signed([*terms(), "den(k1.k1+M^2)*den(k2.k2+4*m^2)"]), APART),
    "an external momentum at the very end": (signed([*terms(), f"k1.p^2*{terms()[0]}"]), APART),
    "a name that proves a momentum": (signed([f"q^2*{terms()[1]}", *terms(), f"k1.q^2*{terms()[0]}"]), APART),
    "a divisor at the very end": (signed([*terms(), f"{terms()[0]}/(1-xi)"]), APART),
}
FAULTY = {
    "cut off": (printed("F", terms())[:-10], APART, "cut off"),
    "a log that is cut off": (BANNER + printed("F", terms()), APART, "last line"),
    "printed twice": (BANNER + printed("F", terms()) * 2 + LAST_LINE, AS_ONE, "count it twice"),
    "two expressions": (printed("F", terms()) + printed("G", terms()), APART, "give each its own file"),
    "changed later": (f"Local F ={signed(terms(), chr(10))};\nid xi = 1;\n.end\n", APART, "may change"),
    "after the end": (f"Local F = {terms()[0]};\n.end\nLocal G ={signed(terms())};", AS_ONE, "after .end"),
    "a name used later": (
        printed("F", terms()) + printed("G", [*terms(), f"F*{terms()[0]}"]),
        AS_ONE,
        "not substituted",
    ),
    "later kinematics": (
        f"a ={signed(FAD)};\nScalarProduct[p,p] = s;\nb ={signed(FAD)};",
        AS_ONE,
        "kinematics|declarations",
    ),
    "numbered lines": ("".join(f"{n}. {text}\n" for n, text in enumerate(terms(), 1)), AS_ONE, "numbers or bullets"),
    "both signs": (signed([*terms(), "den(k1.k1-m^2)*den(k2.k2+m^2)"]), APART, "opposite sign"),
}


def through_json(kind, value):
    return kind(*json.loads(json.dumps(value)))


def read_in_shards(text, options, size):
    blocks = (text[start : start + 100] for start in range(0, len(text), 100))
    listed = list(shards.in_shards(shards.cut(blocks, "", options, size), size))
    surveys = [through_json(shards.Survey, shards.survey_of(shard, options)) for shard in listed]
    agreement = through_json(shards.Agreement, shards.agreement_of(surveys, options.one_sum))
    return [shards.read_shard(shard, options, agreement, lambda reading: reading) for shard in listed]


def terms_of(readings):
    total = {}
    for part in (part for reading in readings for part in (reading.integrand, *reading.fewer_loops)):
        keyed = {(part.loops, getattr(term, "monomial", term), scale): c for (term, scale), c in part.terms.items()}
        add_multiple(total, ONE, keyed)
    return total


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("name", SOUND)
def test_the_shards_add_up_to_the_whole(name, size):
    text, options = SOUND[name]
    whole, parts = (
        only_result(read_document(text, options)),
        read_in_shards(text, options, size // (1 + ("fam" in name))),
    )
    assert len(parts) > 1 and terms_of(parts) == terms_of([whole]) != {}
    for part in parts:
        assert (part.convention, part.notation, repr(part.family)) == (
            whole.convention,
            whole.notation,
            repr(whole.family),
        )
        assert (part.name, part.line, part.skipped) == (whole.name, whole.line, whole.skipped)
    assert abridged(parts).symbols == whole.symbols


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("name", FAULTY)
def test_what_is_no_sound_sum_is_refused(name, size):
    text, options, cause = FAULTY[name]
    with pytest.raises(InputError, match=cause):
        read_in_shards(text, options, size)


ONE_LINE = "den(k.k+m^2)"
TRAPS = [
    f"{ONE_LINE}*(a - b + c)^2 + {ONE_LINE}/(a + b) - 2*{ONE_LINE}^-1 + 1.5e+1*{ONE_LINE}",
    f"{ONE_LINE} # - {ONE_LINE} + b*{ONE_LINE}\n + c*{ONE_LINE} (* + {ONE_LINE}\n - {ONE_LINE} *) + d*{ONE_LINE}",
    f"{ONE_LINE} + a*{ONE_LINE} -> b*{ONE_LINE} + c*{ONE_LINE}\nd*{ONE_LINE}",
    f"Local F = {ONE_LINE} + a*{ONE_LINE}; * - b*{ONE_LINE}\n#procedure p\nL G = a + b;\n#endprocedure\n.end\n",
    f"{BANNER}    L F = {ONE_LINE} + a*{ONE_LINE};\n\n   F =\n      b*{ONE_LINE} + c*{ONE_LINE};\n{LAST_LINE}",
]


@pytest.mark.parametrize("text", TRAPS)
def test_a_cut_at_any_sign_or_line_is_refused_unless_it_changes_nothing(text, monkeypatch):
    whole, outcomes = terms_of([only_result(read_document(text, AS_ONE))]), set()
    for place in (place for place, character in enumerate(text) if character in "+-;\n" and place):
        cuts = iter([cutting._Cut(place + (text[place] == ";"), text[place] in "+-")])
        monkeypatch.setattr(cutting, "_find_cut", lambda *_, cuts=cuts: next(cuts, None))
        try:
            outcomes.add(terms_of(read_in_shards(text, AS_ONE, len(text) * 8 // 9)) == whole)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize("joint", ["\n      ", " "])
@pytest.mark.parametrize("fault", ["?", "k1^3"])
def test_a_fault_has_its_place_in_the_file(joint, fault):
    text = "F =" + signed([*terms()[:30], f"{terms()[0]}*{fault}", *terms()[30:]], joint) + ";"
    (expected,) = read_document(text)
    with pytest.raises(InputError) as refusal:
        read_in_shards(text, APART, 400)
    assert str(refusal.value) == str(expected)


def test_a_fault_that_only_the_whole_sum_shows_has_its_line_too():
    text = printed("F", [*terms(), "den(k1.k1-m^2)*den(k2.k2+m^2)", *terms()])
    with pytest.raises(InputError, match=r"^line 39: the mass in the line .* opposite sign"):
        read_in_shards(text, APART, 400)


def test_long_terms_get_wider_shards():
    short, long = (printed("F", [text] * 100) for text in ("2*k1.k2*k3.k4*N", "*".join(terms()[:4])))
    assert [shards.shard_size(text, 1000) for text in (short, long, f"({short})")] == [1000, 4000, 1000]


def test_only_a_long_file_with_one_sum_is_cut(monkeypatch):
    monkeypatch.setattr(limits, "SHARD_CHARACTERS", 400)
    listed, total = each_named("{1}\n").encode(), printed("F", terms()).encode()
    assert shards.is_long_sum(io.BytesIO(gzip.compress(total)), APART)
    assert shards.is_long_sum(io.BytesIO(listed), AS_ONE) and not shards.is_long_sum(io.BytesIO(listed), APART)
    assert not shards.is_long_sum(io.BytesIO(total[:500]), APART)


def test_a_bracket_that_is_never_closed_does_not_fill_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TERM_CHARACTERS", 2000)
    with pytest.raises(shards.UncutError, match="never closed"):
        read_in_shards("(" + signed(terms()), APART, 400)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("size", range(16, 24))
def test_blocks_may_end_within_a_character_or_a_line_end(encoding, size, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", size)
    data = ("ξ²+μ\r\n" * 30 + "\0\0").encode(encoding)
    assert decode(data) == decode(gzip.compress(data)) == "ξ²+μ\n" * 30
