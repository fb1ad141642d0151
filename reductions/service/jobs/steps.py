"""Finished steps of a job, through which its pieces hand their results to each other."""

import json
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from reductions.models import Job, ValueStep


def keep_step(job: Job, name: str, plain: Any) -> None:
    """Keep the JSON of a step, unless a piece has done so already."""
    data = zlib.compress(json.dumps(plain).encode(), 1)
    ValueStep.objects.bulk_create([ValueStep(job=job, name=name, data=data)], ignore_conflicts=True)


def step(job: Job, name: str, make: Callable[[], Any]) -> Any:
    """The JSON of the step with that name. If no piece has made it yet, it is made and kept now."""
    if not ValueStep.objects.filter(job=job, name=name).exists():
        keep_step(job, name, make())
    return json.loads(zlib.decompress(ValueStep.objects.get(job=job, name=name).data))


def steps_of(job: Job, beginning: str = "") -> Iterator[Any]:
    """Those whose names begin so, in the order of their names."""
    for data in (
        ValueStep.objects.filter(job=job, name__startswith=beginning)
        .order_by("name")
        .values_list("data", flat=True)
        .iterator(20)
    ):
        yield json.loads(zlib.decompress(data))


def drop_steps(job: Job) -> None:
    ValueStep.objects.filter(job=job).delete()
