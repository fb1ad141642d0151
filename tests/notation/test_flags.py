import pytest
from django.core.management import load_command_class


def parsed(command, *words):
    return vars(load_command_class("reductions", command).create_parser("bubbles", command).parse_args(words))


@pytest.mark.parametrize("place", [0, 1, 2, 3, 4])
def test_flags_may_stand_anywhere_around_an_action(place):
    words = ["save", "ours", "V[2,1,1]", "V[1,1,1]"]
    options = parsed("basis", *words[:place], "--family", "list", *words[place:])
    assert [options[key] for key in ("action", "name", "expressions", "family")] == [
        "save",
        "ours",
        words[2:],
        ["list"],
    ]


def test_flags_may_stand_between_expressions():
    assert parsed("scan", "a", "--sum", "b", "--kind", "form", "c")["expressions"] == ["a", "b", "c"]
