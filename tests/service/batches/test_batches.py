import pytest

from bubbles_site.accounts.limits import LimitError
from reductions import models
from reductions.algebra.rational import D
from reductions.answer import AnswerOptions
from reductions.calculation.pipeline import answer_reading
from reductions.engine import Engine, NotStoredError
from reductions.errors import InputError
from reductions.export import FORMATS
from reductions.notation import read_expression
from reductions.service import batches, jobs, saved
from reductions.service.batches import computing, entries, scanning
from reductions.storage.store import database_engine
from tests.service.batches.samples import BAD, DOTTED_SUNSET, LIST, LONG_SUM, SUNSET, computed, scanned, sunset, sunsets
from tests.site.accounts.people import person_with_role, set_group

pytestmark = pytest.mark.django_db


def alone(text, options=None):
    return answer_reading(read_expression(text), Engine(), options).reduction


def stored_labels():
    return sorted(models.Integral.objects.values_list("label", flat=True))


@pytest.mark.slow
def test_a_batch_goes_from_its_scan_to_its_results():
    batch = batches.create("list", LIST, None)
    assert (batches.state(batch), batches.report(batch)) == ("scanning", None)
    jobs.finish(batch.job)
    assert (batches.state(batch), batches.report(batch).missing, stored_labels()) == ("incomplete", 2, [])
    with pytest.raises(NotStoredError):
        batches.require_ready(batch)

    job = batches.compute(batch, None)
    assert batches.state(batch) == "computing"
    jobs.finish(job)
    assert (batches.state(batch), stored_labels()) == ("ready", ["L2t3aMMM(2,1,1)", "L2t3aMMM(3,2,1)"])
    answers = list(batches.answers(batch))
    assert [answer.reading.line for answer in answers] == [1, 2, 5, 6, 7]
    assert list(answers[0].reduction.values()) == [(3 - D) / 3]
    assert [answer.reduction for answer in answers] == [alone(answer.reading.source) for answer in answers]


def test_bad_lines_keep_their_place_among_the_results():
    batch = computed(LIST)
    (bad,) = batches.bad_lines(batch)
    assert (bad.line, bad.source) == (3, BAD)
    assert [isinstance(result, InputError) for result in batches.results(batch)] == [0, 0, 1, 0, 0, 0]


def test_a_fault_deep_in_a_long_line_is_shown_with_its_surroundings():
    line = f"{LONG_SUM} + ? + {LONG_SUM}"
    (bad,) = batches.bad_lines(scanned(f"{SUNSET}\n{line}"))
    assert (bad.source[bad.start : bad.end], bad.column) == ("?", line.index("?") + 1)
    assert len(bad.source) < 400


def test_any_range_of_entries_can_be_read(monkeypatch):
    monkeypatch.setattr(entries, "ENTRIES_AT_ONCE", 3)
    monkeypatch.setattr(scanning, "ROWS_AT_ONCE", 4)
    lines = sunsets(4)
    batch = scanned("\n".join(lines))
    for start, stop in [(0, None), (2, 9), (17, 50), (50, 60)]:
        assert [reading.source for reading in batches.readings(batch, start, stop)] == lines[start:stop]


def test_rows_from_anybody_count():
    batch = scanned(LIST)
    database_engine().reduce_integrands([read_expression(DOTTED_SUNSET).integrand])
    assert [needs.missing for needs in batches.report(batch).topologies] == [1]
    database_engine().reduce_integrands([read_expression(sunset(1, 3, 2)).integrand])
    assert batches.state(batch) == "ready"


@pytest.mark.slow
def test_a_long_sum_is_reduced_whole_and_then_needs_no_filter(monkeypatch):
    batch = computed(f"{DOTTED_SUNSET}\n{LONG_SUM}\n{sunset(9, 1, 1)}")
    assert (batches.state(batch), models.StoredSum.objects.count()) == ("ready", 1)
    assert stored_labels() == ["L2t3aMMM(2,1,1)", "L2t3aMMM(9,1,1)"]
    expected = alone(LONG_SUM)
    monkeypatch.setattr(entries, "reduce_readings", None)
    (answer,) = batches.answers(batch, start=1, stop=2)
    assert answer.reduction == expected and "L2t3aMMM" in FORMATS["json"].text([answer])


def test_a_damaged_copy_of_a_result_is_made_again():
    batch = computed(LONG_SUM)
    copy = bytearray(models.Outcome.objects.get().data)
    copy[len(copy) // 2] ^= 1
    models.Outcome.objects.update(data=bytes(copy))
    assert next(batches.answers(batch)).reduction == alone(LONG_SUM)


def test_pieces_cover_each_entry_once(monkeypatch):
    monkeypatch.setattr(computing, "CHUNK_SIZE", 3)
    assert list(computing._ranges_between([0, 5, 6], 11)) == [(1, 4), (4, 5), (7, 10), (10, 11)]


def test_a_shift_needs_rows_of_its_own():
    batch, lowered = computed(SUNSET), AnswerOptions(shift=-2)
    with pytest.raises(NotStoredError):
        batches.require_ready(batch, lowered)
    job = batches.compute(batch, None, lowered)
    assert batches.state(batch) == "ready"
    jobs.finish(job)
    batches.require_ready(batch, lowered)
    assert next(batches.answers(batch, lowered)).reduction == alone(SUNSET, lowered)


def test_a_row_that_has_gone_since_the_scan_is_computed_again():
    batch = computed(LIST)
    models.Integral.objects.all().delete()
    jobs.finish(batches.compute(batch, None))
    assert len(list(batches.answers(batch))) == 5


def test_a_batch_outlives_its_family():
    saved.save_family("vac2", "k1^2-msq\nk2^2-msq\n(k1+k2)^2-msq")
    batch = computed("vac2[2,1,1]")
    saved.delete_family("vac2")
    (answer,) = batches.answers(batch)
    assert (list(answer.terms().values()), answer.reading.family.name) == ([(D - 3) / 3], "vac2")


def test_reading_again_keeps_the_name_and_the_text():
    batch = scanned("vac2[2,1,1]\r\n".encode("utf-16"), filename="list.m")
    assert batches.report(batch).bad_lines == 1
    with pytest.raises(InputError):
        batches.read_again(batch, {"sign": "neither"}, None)
    jobs.finish(batches.read_again(batch, {"family_text": "k1^2-msq\nk2^2-msq\n(k1+k2)^2-msq"}, None))
    again = models.Batch.objects.get(pk=batch.pk)
    assert (batches.state(again), batches.report(again).bad_lines) == ("incomplete", 0)
    assert (models.Batch.objects.get().name, b"".join(batches.upload_of(again))) == (
        "list",
        "vac2[2,1,1]\r\n".encode("utf-16"),
    )


def test_a_cancelled_scan_can_be_retried():
    batch = batches.create("list", LIST, None)
    jobs.cancel(batch.job)
    assert batches.state(batch) == "cancelled"
    jobs.finish(jobs.retry(batch.job))
    assert (batches.state(batch), batch.entries.count()) == ("incomplete", 5)


def test_a_scan_that_runs_twice_writes_once():
    batch = scanned(LIST)
    scanning._scan(jobs.Work(batch.job, {}, lambda stage, fraction: None))
    assert (batch.entries.count(), batch.bad_lines.count()) == (5, 1)


def test_a_batch_deleted_during_its_scan_leaves_nothing():
    batch = batches.create("list", LIST, None)

    def delete(stage, fraction):
        models.Batch.objects.all().delete()

    with pytest.raises(Exception, match="deleted"):
        scanning._scan(jobs.Work(batch.job, {}, delete))
    assert not models.BatchEntry.objects.exists()


def test_deleting_cancels_the_job_and_keeps_the_tables():
    computed(DOTTED_SUNSET, "first")
    batch = scanned(LIST)
    job = batches.compute(batch, None)
    batches.delete(batch)
    job.refresh_from_db()
    assert (job.state, models.BatchEntry.objects.count(), models.BadLine.objects.count()) == ("cancelled", 1, 0)
    assert stored_labels() == ["L2t3aMMM(2,1,1)"]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("", SUNSET, "name"),
        ("x" * 101, SUNSET, "name"),
        ("a\0b", SUNSET, "name"),
        (" list ", SUNSET, "exists"),
        ("b", b"\xef\xbb\xbf \r\n", "empty"),
    ],
)
def test_refusals_create_nothing(name, data, cause):
    scanned(SUNSET)
    with pytest.raises(InputError, match=cause):
        batches.create(name, data, None)
    assert (models.Batch.objects.count(), models.Job.objects.count()) == (1, 1)


def test_a_text_of_comments_fails_with_a_reason():
    batch = scanned("# nothing yet\n")
    assert (batches.state(batch), batch.job.error) == ("failed", "the batch holds no integral")


def test_a_person_at_the_limit_of_jobs_leaves_no_batch_behind():
    set_group(jobs_per_person=1)
    batches.create("first", SUNSET, person_with_role("member"))
    with pytest.raises(LimitError):
        batches.create("second", SUNSET, person_with_role("member"))
    assert models.Batch.objects.count() == 1


def test_names_are_made_from_files_and_are_free():
    scanned(SUNSET, "gluon")
    assert batches.name_for("C:\\work\\gluon.frm") == "gluon 2"
    assert batches.name_for("a\tb.m") == "a b"
    assert batches.name_for("").startswith("Pasted ")
    with pytest.raises(InputError, match="exists"):
        batches.rename(scanned(SUNSET, "other"), "gluon")
