import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reductions import models
from reductions.service import batches, extend, jobs
from reductions.views import batch_pages
from tests.service.batches.samples import BAD, DOTTED_SUNSET, LIST, SUNSET, computed, scanned, sunset, sunsets
from tests.site.accounts.people import client_as, person_with_role, set_group

pytestmark = pytest.mark.django_db

MARKUP = '<img src=x onerror="alert(1)">'
TABS = ("", "scan/", "bad-lines/", "poles/", "about/")


@pytest.fixture
def member():
    return client_as("member")


def finish_jobs():
    for job in models.Job.objects.filter(state__in=models.Job.ACTIVE_STATES):
        jobs.finish(job)


def words(response):
    return " ".join(re.sub(r"<[^>]*>", "", response.text).split())


def downloaded(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content).decode()


def test_an_upload_is_named_after_its_file_and_comes_back_unchanged(member):
    data = LIST.encode("utf-16")
    address = member.post("/batches/", {"file": SimpleUploadedFile("gluon.txt", data)}).url
    finish_jobs()
    assert "gluon incomplete" in words(member.get("/batches/"))
    assert "2 are missing from the tables" in words(member.get(address))
    assert member.get(f"{address}input/").getvalue() == data


@pytest.mark.parametrize(
    ("fields", "status", "message"),
    [({"name": "taken"}, 400, "exists already"), ({"mass": "2 m"}, 400, "cannot be the name"), ({}, 429, "at a time")],
)
def test_a_refusal_keeps_what_was_pasted(member, fields, status, message):
    set_group(jobs_per_person=1)
    batches.create("taken", SUNSET, person_with_role("member"))
    response = member.post("/batches/", {"text": DOTTED_SUNSET, **fields})
    assert (response.status_code, message in response.text, DOTTED_SUNSET in response.text) == (status, True, True)


def test_a_family_file_and_the_sum_option_are_used(member):
    family = SimpleUploadedFile("family.txt", b"k1^2-msq\nk2^2-msq\n(k1+k2)^2-msq")
    address = member.post("/batches/", {"text": "f[2,1,1]\nf[1,2,1]", "family_file": family, "one_sum": "1"}).url
    finish_jobs()
    assert "1 entry with 2 terms comes to 1 distinct standard integral" in words(member.get(address))


def test_batches_are_never_public():
    batch = computed(LIST)
    set_group(public_reading=True)
    for tail in (*TABS, "input/", "?download=json"):
        assert client_as("visitor").get(f"/batches/{batch.pk}/{tail}").url.startswith("/accounts/sign-in/")


def test_markup_stays_text(member):
    batch = computed(f"{SUNSET}\n{MARKUP}", MARKUP, person_with_role("member"), filename=MARKUP)
    for address in ["/batches/", "/jobs/", f"/jobs/{batch.job.pk}/", *(f"/batches/{batch.pk}/{tab}" for tab in TABS)]:
        text = member.get(address).text
        assert "<img" not in text
        assert "&lt;img" in text


def test_results_come_in_pages(member):
    batch = computed("\n".join(sunsets(4)))
    for query, lines in [("", range(1, 11)), ("?page=2&form=series", range(11, 20)), ("?page=99", range(11, 20))]:
        shown = re.findall(r"Line (\d+)", member.get(f"/batches/{batch.pk}/{query}").text)
        assert shown == [str(line) for line in lines]
    assert member.get(f"/batches/{batch.pk}/?basis=none").status_code == 400


def test_a_term_that_lacks_a_loop_momentum_is_pointed_out(member):
    batch = computed("1/(k^2+m^2)^2 + 1/(k^2+m^2)/(l^2+m^2)")
    assert "1 of the 2 terms is zero" in words(member.get(f"/batches/{batch.pk}/"))


def test_a_reader_downloads_all_results_with_the_bad_lines():
    batch = computed(LIST)
    results = json.loads(downloaded(client_as("reader").get(f"/batches/{batch.pk}/?download=json")))["results"]
    assert ["error" in result for result in results] == [False, False, True, False, False, False]
    assert [term["coefficient"] for term in results[0]["terms"]] == ["-(d-3)/3"]


def test_no_download_starts_that_would_break_off(member):
    incomplete, ready = scanned(LIST), computed(SUNSET, "master")
    assert member.get(f"/batches/{incomplete.pk}/?download=form").status_code == 404
    assert member.get(f"/batches/{ready.pk}/?download=form&shift=-2").status_code == 404
    address = member.post(f"/batches/{ready.pk}/compute/?shift=-2").url
    finish_jobs()
    assert "id " in downloaded(member.get(f"{address}&download=form"))


def test_a_batch_of_bad_lines_lists_them(member):
    batch = scanned(f"{BAD}\n" * 120)
    assert "No line could be read" in member.get(f"/batches/{batch.pk}/").text
    assert len(re.findall(r"Line 1[012]\d,", member.get(f"/batches/{batch.pk}/bad-lines/?page=2").text)) == 20


@pytest.mark.slow
@pytest.mark.parametrize("at_once", [100, 0])
def test_poles_are_shown_and_removed(member, monkeypatch, at_once):
    monkeypatch.setattr(batch_pages, "SURVEYED_AT_ONCE", at_once)
    home = f"/batches/{computed(f'{SUNSET}' + chr(10) + '1/(k1^2+m^2)/(k2^2+m^2)/(k1+k2)^2').pk}/"

    def survey(query):
        if not at_once:
            assert "Look through all 2 results" in member.get(f"{home}poles/?{query}").text
            member.post(f"{home}survey/?{query}")
            finish_jobs()
        return words(member.get(f"{home}poles/?{query}"))

    assert "1 of 2 results has a singular coefficient" in survey("about=3")
    waiting = member.post(f"{home}basis/?about=3", {"name": "finite"}).url
    finish_jobs()
    assert "basis=finite" in member.get(waiting).url
    assert "no coefficient has a pole" in survey("about=3&basis=finite")


def test_only_its_maker_or_an_owner_changes_a_batch_or_a_job(member):
    batch = batches.create("list", LIST, person_with_role("member", "maker"))
    actions = [f"/jobs/{batch.job.pk}/{action}/" for action in ("cancel", "retry")]
    actions += [f"/batches/{batch.pk}/{action}/" for action in ("rename", "read-again", "delete")]
    assert {member.post(address, {"name": "mine"}).status_code for address in actions} == {403}
    client_as("member", "maker").post(f"/batches/{batch.pk}/rename/", {"name": "renamed"})
    assert models.Batch.objects.get().name == "renamed"
    client_as("owner").post(f"/batches/{batch.pk}/delete/")
    assert not models.Batch.objects.exists()


def test_a_job_is_cancelled_and_retried(member):
    job = extend.start(extend.Box(2, 0, loops=2), person_with_role("member"))
    assert member.post(f"/jobs/{job.pk}/cancel/", {"next": "//example.org/"}).url == f"/jobs/{job.pk}/"
    assert "cancelled" in words(member.get(f"/jobs/{job.pk}/"))
    assert member.post(f"/jobs/{job.pk}/retry/", {"next": "/jobs/"}).url == "/jobs/"
    assert jobs.finish(job).state == "done"
    assert "done already" in member.post(f"/jobs/{job.pk}/retry/", follow=True).text


def test_a_job_shows_its_estimate_and_its_failure(member):
    job = extend.start(extend.Box(2, 0, loops=2), None)
    job.pieces.update(state="running", fraction=0.25, seconds=10, stage="Eliminating")
    assert "Eliminating · 25% · about 30 s left" in words(member.get(f"/jobs/{job.pk}/"))
    models.Job.objects.update(state="failed", error="the work needs more memory")
    assert "The work needs more memory." in member.get(f"/jobs/{job.pk}/").text


def test_a_box_shows_its_size_before_it_starts(member):
    address = "/tables/extend/?topology=L2t3aMMM&dots=2&numerators=0"
    assert "3 integrals to compute" in member.get(address).text
    assert not models.Job.objects.exists()
    assert client_as("reader").post(address).status_code == 403
    member.post(address)
    finish_jobs()
    assert "complete already" in member.get(address).text
    squares = re.findall(r'aria-label="r = (\d), s = 0: complete"', member.get(address).text)
    assert squares == ["0", "1", "2"]


@pytest.mark.parametrize("query", ["dots=20&numerators=20", "dots=-1", "topology=L9", "kind=other", "dots=x"])
def test_a_bad_box_is_refused(member, query):
    for response in (member.get(f"/tables/extend/?{query}"), member.post(f"/tables/extend/?{query}")):
        assert (response.status_code, 'role="alert"' in response.text) == (400, True)
    assert not models.Job.objects.exists()


def test_a_table_is_downloaded(member):
    computed(sunset(2, 1, 1))
    results = json.loads(downloaded(member.get("/tables/download/?loops=2&download=json")))["results"]
    assert "L2t3aMMM(2,1,1)" in [result["input"] for result in results]
