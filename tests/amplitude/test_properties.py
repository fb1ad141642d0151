"""Seeded: each case is drawn from its number alone."""

import random

import pytest
from flint import fmpq

from reductions.amplitude import ring
from tests.amplitude.results import answer, reduced, written_out
from tests.export.programs import printed_expressions, run_form

GRAPHS = [["k1"], ["k1", "k2", "k1-k2"], ["k1", "k2", "k3", "k1-k2", "k1-k3", "k2-k3"]]


def drawn(seed):
    chance = random.Random(seed)
    lines = chance.choice(GRAPHS)
    return chance, lines, [line for line in lines if "-" not in line]


def in_form(chance, lines):
    masses = ["+m^2" if "-" not in line or chance.random() < 0.6 else "" for line in lines]
    return "".join(f"/(({line})^2{mass})^{chance.randint(1, 2)}" for line, mass in zip(lines, masses, strict=True))


@pytest.mark.parametrize("seed", range(16))
def test_contracting_before_or_after_the_average_gives_the_same(seed):
    chance, lines, loops = drawn(seed)
    indices = [f"a{number}" for number in range(chance.choice([2, 3, 4, 6]))]
    tensor = " ".join(f"FVD[{chance.choice(loops)},{index}]" for index in indices)
    tensor += f" SPD[{chance.choice(loops)},p]" * (len(indices) % 2 + chance.choice([0, 2]) * (len(indices) < 6))
    tensor += "".join(f" FAD[{{{line},m,{chance.randint(1, 2)}}}]" for line in lines)
    chance.shuffle(indices)
    partner = []
    while indices:
        space = chance.choice(["D", "D", "", "E"])
        if len(indices) > 1 and chance.random() < 0.6:
            partner.append(f"MT{space}[{indices.pop()},{indices.pop()}]")
        else:
            partner.append(f"FV{space.strip('E')}[{chance.choice('pq')},{indices.pop()}]")
    options = {"momenta": loops, "external": ["p", "q"]}
    before = reduced(f"{' '.join(partner)} {tensor}", **options)
    assert before and before == reduced(f"{'*'.join(partner)}*({written_out(answer(tensor, **options))})", **options)


@pytest.mark.parametrize("seed", range(4))
def test_forms_trace_before_or_after_the_average_gives_the_same(seed, tmp_path):
    chance, lines, loops = drawn(seed)
    slots = [*chance.choices(loops, k=4), "p", "mu"]
    chance.shuffle(slots)
    chain, below = f"g_(1,{','.join(slots)})", in_form(chance, lines)
    options = {"momenta": loops, "external": ["p"]}

    def traced(text):
        head = "Off statistics;\nS d;\nDimension d;\nV k1,k2,k3,p;\nI mu,mu1,mu2;\n"
        (tmp_path / "trace.frm").write_text(f"{head}L F = {text};\ntracen 1;\nPrint;\n.end\n")
        return "(" + "".join(printed_expressions(run_form(tmp_path, "trace.frm"))["F"].split()) + ")"

    averaged = answer(chain + below, **options)
    after = written_out(averaged)
    for symbol in averaged.symbols:
        after = after.replace(symbol, traced(symbol))
    assert reduced(after, **options) == reduced(traced(chain) + below, **options) != {}


@pytest.mark.parametrize("seed", range(12))
def test_every_routing_of_an_external_momentum_gives_the_same(seed, monkeypatch):
    chance, lines, loops = drawn(seed)
    lines = [*lines, f"{chance.choice(lines)}+p", *[f"{chance.choice(lines)}-q"] * (len(loops) < 3)]
    text = f"({chance.choice(loops)}).({chance.choice(loops)}+p)" + in_form(chance, lines)
    options = {"momenta": loops, "external": ["p", "q"], "taylor": 4 if len(loops) < 3 else 2}
    shortest = reduced(text, **options)
    # The routing that is typed makes no difference, since Bubbles chooses its own. So that choice is made at random.
    shift = tuple(tuple(fmpq(chance.randint(-2, 2), chance.randint(1, 2)) for _ in loops) for _ in "pq")
    typed = text
    for loop in loops:
        typed = typed.replace(loop, f"({loop}{chance.choice(['+p', '-q', '-p+2*q'])})")
    assert shortest and reduced(typed, **options) == shortest
    monkeypatch.setattr(ring, "shortest_routing", lambda loops, externals, lines: shift[:externals])
    assert reduced(text, **options) == shortest
