"""The sizes beyond which input is refused. They lie well above real use."""

MEGABYTE = 2**20

LARGEST_MESSAGE_BYTES = 256 * MEGABYTE
LARGEST_FILE_BYTES = 1024 * MEGABYTE  # after unpacking
MOST_COEFFICIENTS = 25_000_000  # in a problem that is built from a few words: a table of pairs, or a generator's
MOST_VARIABLES = 5_000_000  # or entries in any other of a problem's lists
MOST_SHEET_CELLS = 100_000_000  # on one sheet of a workbook, with the empty ones to the left of a value
LONGEST_NAME = 10_000  # characters, also of a unit
MOST_QUEUED_JOBS = 1000  # on one server

# For the kind `model`.
LONGEST_MODEL = 2 * MEGABYTE  # characters of its text
MOST_STEPS = 1_000_000_000  # of its evaluation; a term of a sum takes about ten
MOST_ITEMS = 25_000_000  # of one list, range or text
MOST_NUMBER_BITS = 20_000
LARGEST_EVALUATION_BYTES = 8192 * MEGABYTE
