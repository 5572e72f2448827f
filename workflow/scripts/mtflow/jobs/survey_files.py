"""A neurite's survey, as its file holds it."""

from mtflow.jobs.cache_files import model_from, read_json
from mtlength_neurite.survey import Survey


def read_survey(path: str) -> Survey:
    values = read_json(path)
    return Survey(**values | {"model": model_from(values["model"])})
