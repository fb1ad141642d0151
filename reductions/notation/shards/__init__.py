"""Reads a sum of any length in shards, each by itself and yet as the whole would be read.

`cutting` makes fragments of a file, `fragments` has the usual reader confirm each cut, and `witness` carries what the
other shards say about momenta, masses and signs into each.
"""

from reductions.notation.shards.cutting import cut, in_shards, is_long_sum, shard_size
from reductions.notation.shards.fragments import Fragment, UncutError, in_file
from reductions.notation.shards.witness import Agreement, Survey, agreement_of, read_shard, survey_of

__all__ = [
    "Agreement",
    "Fragment",
    "Survey",
    "UncutError",
    "agreement_of",
    "cut",
    "in_file",
    "in_shards",
    "is_long_sum",
    "read_shard",
    "shard_size",
    "survey_of",
]
