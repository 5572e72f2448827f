"""From files, however they were saved, to tidy rows."""
