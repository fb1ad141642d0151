from reductions.models.batch import BadLine, Batch, BatchEntry, Chunk
from reductions.models.history import Outcome, Visit
from reductions.models.jobs import Claim, Job, Piece, Worker
from reductions.models.sampling import HardRequest, SampleBlock
from reductions.models.saved import Basis, Family, Lookup
from reductions.models.tables import (
    Cell,
    Computation,
    Integral,
    Master,
    MasterRelations,
    Relation,
    StoredSum,
    SumRelation,
    Topology,
)
from reductions.models.values import MasterValue, ValueStep

__all__ = [
    "BadLine",
    "Basis",
    "Batch",
    "BatchEntry",
    "Cell",
    "Chunk",
    "Claim",
    "Computation",
    "Family",
    "HardRequest",
    "Integral",
    "Job",
    "Lookup",
    "Master",
    "MasterRelations",
    "MasterValue",
    "Outcome",
    "Piece",
    "Relation",
    "SampleBlock",
    "StoredSum",
    "SumRelation",
    "Topology",
    "ValueStep",
    "Visit",
    "Worker",
]
