"""How much text may ask of the readers. The Filter has its own limits on dots and numerators."""

MAX_CHARACTERS = 500_000_000
MAX_FAMILY_CHARACTERS = 500_000
MAX_FAMILIES = 1000
MAX_FAMILY_LINES = 30
MAX_FAMILY_NUMBER = 10**9
MAX_TERMS = 2_000_000
MAX_NESTING = 100
NESTING_OF_A_FUNCTION = 5
MAX_NAME_LENGTH = 100
MAX_POWER = 10_000
MAX_DIGITS = 100_000
MAX_DEGREE = 5_000
MAX_LOOPS = 5
MAX_MOMENTA = 25
MAX_CHAIN = 100
MAX_CARRIED_LENGTH = 2000

MAX_DENOMINATOR_TERMS = 20_000
MAX_DENOMINATOR_DEGREE = 200
"""The largest product of lines that is factorised again after FORM has multiplied it out."""

MAX_COEFFICIENT_BITS = 60_000_000
"""The size of a coefficient, as degree times height. The one-loop coefficient at power 2000 fits."""

MAX_EXPANSION = 100_000
"""Products of terms that multiplying out may take, on top of one for each character of the text."""

MAX_TENSOR_EXPANSION = 2_000_000
"""Further products for an amplitude with Lorentz indices or Dirac matrices, whose vertices are sums."""

SHARD_CHARACTERS = 8_000_000
"""About 170,000 terms as FORM prints them in brackets. A sum of over one and a half shards is cut."""

MAX_LONG_SUM_BYTES = 20_000_000_000
MAX_TERM_CHARACTERS = 100_000_000
MAX_WITNESS_CHARACTERS = 5_000_000
MAX_NAMED_TERMS = 1_000_000
"""For such a sum: its file, one term with its brackets, a term for each different line, and the entries' names."""
