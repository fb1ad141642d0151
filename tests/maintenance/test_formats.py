"""Files of each released format must open in every later release. Never write these samples again: add new ones."""

from pathlib import Path

import pytest

from reductions import models
from reductions.algebra.rational import D
from reductions.answer import AnswerOptions
from reductions.calculation.pipeline import answer_reading
from reductions.engine import Engine
from reductions.notation import read_expression
from reductions.service import bases, batches, jobs, saved
from reductions.service.transfer.merge import Merged, merge_tables
from reductions.service.transfer.restore import restore
from reductions.service.verify import verify
from reductions.storage.store import database_engine
from tests.service.batches.samples import BAD, DOTTED_SUNSET, LONG_SUM

SAMPLES = Path(__file__).parent / "formats"


def stored(text):
    return answer_reading(read_expression(text), database_engine(), compute=False).reduction


def computed_afresh(text):
    return answer_reading(read_expression(text), Engine()).reduction


def test_a_table_file_of_version_1(db):
    assert merge_tables(SAMPLES / "tables-1.jsonl.gz") == Merged(added=4, cells=6)
    assert list(stored(DOTTED_SUNSET).values()) == [(3 - D) / 3]
    assert stored(LONG_SUM) == computed_afresh(LONG_SUM)


@pytest.mark.slow
def test_a_backup_of_version_1(transactional_db, tmp_path):
    restore(SAMPLES / "backup-1.zip", tmp_path, replace=True)
    findings = verify()
    assert (findings.integrals, findings.sums, findings.cells, findings.faults) == (3, 1, 6, [])
    assert [family.name for family in saved.families()] == ["vac2"]

    listed = models.Batch.objects.get(name="list", owner__name="member", owner__role="member")
    in_family, with_symbol = batches.answers(listed)
    assert (in_family.reading.indexed.indices, in_family.reading.convention.line_text) == ((2, 1, 1), "k1^2-msq")
    assert list(in_family.terms().values()) == [(D - 3) / 3]
    assert with_symbol.reduction == computed_afresh(with_symbol.reading.source)
    assert [(bad.line, bad.source) for bad in batches.bad_lines(listed)] == [(2, BAD)]
    assert (batches.state(listed), batches.report(listed).entries) == ("ready", 2)
    assert b"".join(batches.upload_of(listed)).startswith(b"vac2[2,1,1]\n")
    assert next(batches.answers(models.Batch.objects.get(name="sum"))).reduction == computed_afresh(LONG_SUM)

    in_saved_basis = next(batches.answers(listed, AnswerOptions(bases.basis_named("dotted"))))
    assert list(in_saved_basis.terms().values()) == [1]
    assert jobs.finish(models.Job.objects.get(state="queued")).state == "done"
    assert models.Cell.objects.filter(dots=3).exists()
