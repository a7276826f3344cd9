"""The largest inputs that are accepted. Each is set above real use, so that a damaged file is refused early."""

ROWS = 50_000_000
COLUMNS = 32_767
CELL_CHARACTERS = 32_767
LINE_BYTES = 16 * 2**20
UNPACKED_BYTES = 32 * 2**30
# A workbook is held in memory whole, unlike text.
WORKBOOK_BYTES = 4 * 2**30
# What the reader of a binary file may use: a fixed amount, and more in proportion to the file's size.
READER_BYTES = 3 * 2**30
READER_BYTES_PER_BYTE = 200
READER_SECONDS = 30
READER_SECONDS_PER_MIB = 10

# The cells of one file of a life table. Eurostat's whole download has some 7 million.
LIFE_TABLE_CELLS = 10_000_000
# The combinations of sex and the further dimensions.
LIFE_TABLE_POPULATIONS = 200

CODES = 5_000
LEVELS = 200
GROUPS = 50
POSITIONS = 50
MODEL_TERMS = 200
GRID_POINTS = 200
IMPUTED_DATASETS = 200
# Each cut gives every patient who passes it one more row in a model.
PERIOD_CUTS = 10

STUDY_BYTES = 2**20
STUDY_DEPTH = 20
STUDY_ALIASES = 1_000
STUDY_VALUES = 100_000
