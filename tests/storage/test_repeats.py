"""A long file that comes again is answered from its digest."""

import io
import json

import pytest
from django.core.management import call_command

from reductions import notation
from reductions.models import Outcome
from reductions.service import repeats
from reductions.service.batches.entries import forget_copies

pytestmark = pytest.mark.django_db(transaction=True)

TEXT = "My sums\nF = xi/(k^2+m^2)^3 + 1/(k^2+m^2)^2*m^-2;\nG = (1+ep)/(k^2+m^2)^2/(l^2+m^2)/(k+l)^2;\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(repeats, "LONG_TEXT", 10)

    def run(command, *flags, text=TEXT):
        (tmp_path / "sums").write_text(text)
        call_command(command, "--file", str(tmp_path / "sums"), *flags, stdout=io.StringIO())
        return capsys.readouterr()

    return run


def test_it_is_not_read_again_whatever_is_asked(run, monkeypatch):
    asked = [("reduce",), ("reduce", "--format", "form"), ("reduce", "--shift", "2"), ("evaluate", "--format", "json")]
    expected = []
    for each in asked:
        forget_copies()
        expected.append(run(*each))
    monkeypatch.setattr(notation, "read_document", lambda *_: iter(()))
    assert [run(*each) for each in asked] == expected and "My sums" in expected[1].err


def test_another_text_or_other_options_are_read(run):
    first = json.loads(run("reduce", "--format", "json").out)
    assert json.loads(run("reduce", "--format", "json", text=TEXT.replace("^3", "^4")).out) != first
    assert json.loads(run("reduce", "--format", "json", "--epsilon-about", "3").out) != first
    assert Outcome.objects.count() == 3
