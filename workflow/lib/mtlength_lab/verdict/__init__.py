"""The sentences for what a fit finds. Nothing here decides a number."""
