"""The workflow's steps, their files and when they are out of date."""
