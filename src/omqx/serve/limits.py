"""What one request may cost. docs/serve.md explains each."""

SECONDS = 60.0
REQUEST_BYTES = 2**20
SECONDS_TO_SEND = 10.0
RESULT_BYTES = 2**28
MEMORY_BYTES = 2**32
AT_ONCE = 16
CACHE_BYTES = 2**25
CACHE_REPLIES = 256
ROWS_ON_PAGE = 1000
# Violations of one cause on the page, and facts of each.
EXAMPLES = 5
