"""Several files as one sum, and JSON that does not repeat its input."""

import gzip
import json

import pytest

from tests.notation.test_shards import printed, terms


@pytest.fixture
def files(tmp_path):
    (tmp_path / "diagrams").mkdir()
    paths = [tmp_path / "diagrams" / f"d{number}.out" for number in range(3)]
    for number, path in enumerate(paths):
        data = printed("F", terms()[number::3]).replace("\n", "\r\n" if number else "\n").encode()
        path.write_bytes(gzip.compress(data) if number == 2 else data)
    (tmp_path / "diagrams" / ".DS_Store").write_bytes(b"\0\1")
    (tmp_path / "whole.out").write_text(printed("F", terms()))
    return paths


def result_of(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"][0]


@pytest.mark.parametrize("command", ["reduce", "evaluate"])
def test_a_folder_or_its_files_are_one_sum(bubbles, files, tmp_path, command):
    whole = result_of(bubbles(command, "--file", tmp_path / "whole.out", "--format", "json", "--short-input"))
    assert len(whole["input"]) == 203 and whole["terms"]
    for given in ([files[0].parent], files):
        assert result_of(bubbles(command, "--file", *given, "--sum", "--format", "json"))["terms"] == whole["terms"]


def test_files_are_added_only_when_that_is_plainly_meant(bubbles, files):
    assert "give --sum" in bubbles("reduce", "--file", files[0], "--file", files[1]).stderr
    twice = bubbles("reduce", "--file", files[0].parent, "--file", files[1], "--sum")
    assert twice.returncode == 2 and "count it twice" in twice.stderr
