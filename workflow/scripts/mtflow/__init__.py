"""What the rules and their scripts share. docs/development.md says what each module does."""

import atexit
import gc

# Every job and every reading of the rules is short. At Python's usual threshold, about a tenth of
# each goes on searching the libraries for garbage.
gc.set_threshold(1_000_000)
atexit.register(gc.freeze)
