"""Sums that are reduced in shards, from files and as batches. The shards are tiny here."""

import io
import json
from contextlib import nullcontext
from dataclasses import replace

import pytest

from reductions import models
from reductions.answer import AnswerOptions
from reductions.calculation import adding
from reductions.calculation.bases import built_in_basis
from reductions.calculation.pipeline import answer_reading, as_asked, reduce_readings
from reductions.engine import Engine
from reductions.errors import InputError, MemoryBudgetError
from reductions.export import FORMATS, ExportOptions
from reductions.notation import limits
from reductions.question import FileText, Question
from reductions.service import batches, jobs, long_sums, outcomes, saved
from reductions.service.jobs.kinds import Work, kind_named
from reductions.storage import chunks
from reductions.storage.answers import unpacked_reduction
from tests.notation.test_shards import SOUND, printed, terms
from tests.processes import wait_until
from tests.service.batches.samples import scanned
from tests.site.accounts.people import api_client_as, client_as

SUM = printed("F", terms())


@pytest.fixture(autouse=True)
def tiny_shards(monkeypatch):
    monkeypatch.setattr(limits, "SHARD_CHARACTERS", 600)
    monkeypatch.setattr(chunks, "BLOCK_BYTES", 64)


def started(*texts, **options):
    names = [f"d{number}.out" for number in range(len(texts))] if len(texts) > 1 else [""]
    files = [
        (name, lambda t=text: nullcontext(io.BytesIO(t.encode()))) for name, text in zip(names, texts, strict=True)
    ]
    return long_sums.start(files, saved.pinned(options), "sum")


def ending(*texts, **options):
    job = jobs.finish(started(*texts, **options))
    assert job.state == "done", job.error
    return long_sums.answer_of(job)


def as_a_whole(text, **options):
    return answer_reading(Question(FileText(text), options).reading(), Engine())


def finished(answer):
    return next(as_asked([answer], Engine(), AnswerOptions(), compute=True))


@pytest.mark.parametrize(
    "name",
    ["brackets", "FeynCalc", "mixed loops", "a third loop at the very end", "a divisor at the very end", "a family"],
)
def test_the_answer_is_written_as_that_of_the_whole(db, name, monkeypatch):
    monkeypatch.setattr(limits, "SHARD_CHARACTERS", 300)
    text, how = SOUND[name]
    text, options = text if "=" in text else f"F = {text};", {"mixed_loops": True} if how.mixed_loops else {}
    whole, found = as_a_whole(text, **options), finished(ending(text, **options).outcome())
    assert models.Piece.objects.filter(params__stage="reduce").count() > 1
    assert list(found.reduction.items()) == list(whole.reduction.items()) != []
    assert (found.vanished.terms, found.summary.topologies) == (whole.vanished.terms, whole.summary.topologies)
    for language in ("form", "mathematica", "latex"):
        written = [
            FORMATS[language].text([replace(a, vanished=whole.vanished)], ExportOptions()) for a in (found, whole)
        ]
        assert written[0] == written[1]


def test_nothing_is_left_but_the_answer_which_serves_the_next_person(db):
    job = jobs.finish(started(SUM))
    assert not (models.Chunk.objects.exists() or models.ValueStep.objects.exists() or models.StoredSum.objects.exists())
    assert started(SUM) == job == started(SUM, set="xi=2,m=3")
    assert started(SUM, sign="k2+m2") != job != started(SUM.replace("xi^1", "xi^5", 1))


def test_another_version_of_the_code_does_not_trust_the_answer(db, monkeypatch):
    job = jobs.finish(started(SUM))
    monkeypatch.setattr(outcomes, "CODE", "another")
    assert started(SUM) != job


def test_numbers_for_several_masses_go_into_every_shard(db):
    text = SOUND["a second mass at the very end"][0]
    for numbers in ("m=1,M=3", "m=1,M=2"):
        assert finished(ending(text, set=numbers).outcome()).reduction == as_a_whole(text, set=numbers).reduction
    assert started(text, set="M=3,m=1,xi=0").state == "done"


def test_many_files_are_one_sum_and_a_fault_names_its_file(db):
    parts = [printed("F", terms()[number::12]) for number in range(12)]
    assert ending(*parts, one_sum=True).outcome().reduction == as_a_whole(SUM).reduction
    faulty = ending(parts[0], parts[1].replace("xi^2", "xi?2"), one_sum=True)
    assert str(faulty.outcome()).startswith("line 3, column 16: in d1.out: unexpected '?'")
    assert not faulty.may_be_read_whole
    assert "in d1.out: there is no integral" in str(ending(parts[0], "# nothing\n", one_sum=True).outcome())


def test_every_piece_may_be_done_twice(db):
    job = started(SUM)
    waiting = list(job.pieces.all())
    while waiting:
        piece = waiting.pop(0)
        for _ in range(2):
            kind_named(job.kind).run(work := Work(job, piece.params, lambda *_: None, piece.step))
        waiting = sorted(waiting + work.added, key=lambda each: each.step)
    job.refresh_from_db()
    assert long_sums.answer_of(job).outcome().reduction == as_a_whole(SUM).reduction


def test_a_shard_that_does_not_fit_the_memory_is_halved(db, monkeypatch):
    def within_budget(readings, engine):
        if readings[0].length > 3:
            raise MemoryBudgetError("too large")
        return reduce_readings(readings, engine)

    monkeypatch.setattr(adding, "reduce_readings", within_budget)
    answer = ending(SUM).outcome()
    assert (answer.reduction, answer.reading.length) == (as_a_whole(SUM).reduction, len(terms()))


def test_an_abridged_reading_is_never_reduced(db):
    with pytest.raises(InputError, match="not kept"):
        answer_reading(ending(SUM).outcome().reading, Engine())


def test_a_long_upload_is_reduced_at_once_and_is_a_batch_like_any_other(db):
    batch, whole = scanned(SUM), as_a_whole(SUM)
    assert (batches.state(batch), batches.report(batch).terms) == ("ready", len(terms()))
    assert b"".join(batches.upload_of(batch)) == SUM.encode() and not models.ValueStep.objects.exists()
    (answer,) = batches.answers(batch)
    assert (answer.reduction, answer.reading.source) == (whole.reduction, whole.reading.source)
    options = AnswerOptions(built_in_basis("laporta"), shift=2)
    assert jobs.finish(batches.compute(batch, None, options)).state == "done"
    assert next(batches.answers(batch, options)).reduction == answer_reading(whole.reading, Engine(), options).reduction

    reader = client_as("reader")
    assert "reduced in shards" in reader.get(f"/batches/{batch.pk}/scan/").text
    assert "L2t3aMMM" in reader.get(f"/batches/{batch.pk}/").text
    values = api_client_as("member").get(f"/api/v1/batches/{batch.pk}/values", {"short_input": True})
    (result,) = json.loads(values.getvalue())["results"]
    assert result["input"] == whole.reading.source[:200] + "..." and result["terms"]

    jobs.finish(batches.read_again(batch, {"momenta": ["k1", "k2", "k3"]}, None))
    batch.refresh_from_db()
    assert next(batches.answers(batch)).reduction == {}
    batches.delete(batch)
    assert not models.Chunk.objects.exists()


def test_an_upload_that_proves_to_be_no_single_sum_is_read_as_a_whole(db):
    batch = scanned(SUM + printed("G", terms()[:5]))
    assert [reading.name for reading in batches.readings(batch)] == ["F", "G"] and batch.answer is None


def test_a_faulty_upload_that_is_too_long_to_read_whole_has_its_bad_line(db, monkeypatch):
    monkeypatch.setattr(long_sums.stages, "_TRIED_AS_A_WHOLE", 1000)
    lines = SUM.split("\n")
    lines[30] += "?"
    batch = scanned("\n".join(lines))
    assert [(bad.line, bad.cause) for bad in batches.bad_lines(batch)] == [(31, "unexpected '?'")]
    assert batches.state(batch) == "failed"


START = """
from reductions.notation import limits
from reductions.service import long_sums
limits.SHARD_CHARACTERS = 50_000
result = long_sums.start([("", lambda: open({path!r}, "rb"))], {{}}, "sum").pk"""
KILL_A_PIECE = """
import os, time, psutil
from reductions.models import Piece
while not Piece.objects.filter(params__stage="reduce", params__shard__gt=0, state="running").exists():
    time.sleep(0.002)
result = [each.kill() for each in psutil.Process({worker}).children()]"""
ENDING = """
from reductions.models import Job, Piece
from reductions.service import jobs, long_sums
from reductions.storage.answers import packed_reduction
answer = long_sums.answer_of(jobs.finish(Job.objects.get())).outcome()
result = packed_reduction(answer.reduction), Piece.objects.filter(attempt__gt=1).count()"""


def test_a_killed_worker_costs_one_piece(installation, tmp_path):
    text = printed("F", [f"y^{power}*{term}" for power in range(400) for term in terms()])
    (tmp_path / "sum.out").write_text(text)
    worker = installation.start("worker")
    ready = "from reductions.models import Worker; result = Worker.objects.filter(ready=True).exists()"
    wait_until(lambda: installation.evaluate(ready), what="the worker")
    installation.evaluate(START.format(path=str(tmp_path / "sum.out")) + KILL_A_PIECE.format(worker=worker.pid))
    reduction, repeated = installation.evaluate(ENDING)
    assert unpacked_reduction(reduction) == as_a_whole(text).reduction and repeated <= 1
