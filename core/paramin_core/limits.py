"""How large a model may be. Each limit is far above real models, and is checked in advance."""

FILE_BYTES = 64 * 2**20
TOTAL_BYTES = 256 * 2**20  # of all files, each counted as often as it is named
FILE_REFERENCES = 100_000
FORMULA_DEPTH = 100

STEPS = 100_000  # in the whole run
STEPS_PER_YEAR = 1_000
SUBSTEPS = 1_000
AREAS = 500
STEPS_TIMES_AREAS = 1_000_000
AGE = 500
LENGTH_GROUPS = 5_000  # in one grid
LENGTH = 1_000_000
GROUP_WIDTH = 1e-6  # the least
LABELS = 5_000  # in one aggregation file
ENTITIES = 1_000  # stocks, fleets, other foods, likelihood components or printers, of each
TAGGING_EXPERIMENTS = 10_000
MVN_LAG = 1_000
PRECISION = 100
WHOLE_NUMBER = 10**9  # a year, for one
CELLS = 20_000_000  # in any one table that a model implies
TABLE_BYTES = 4 * 10**9  # of all the tables of one simulation

PROBLEMS_PER_FILE = 20  # the rest are not listed
