"""Sums of any length, reduced shard by shard as the pieces of a job. `stages` serves a batch's job too."""

from reductions.service.long_sums.files import answer_of, start
from reductions.service.long_sums.stages import Ending, LongSum, with_whole_source

__all__ = ["Ending", "LongSum", "answer_of", "start", "with_whole_source"]
