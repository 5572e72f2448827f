"""From files, however they were saved, to one tidy frame."""
