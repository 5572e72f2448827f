"""A neurite's survey, as its file holds it."""

from mtflow.jobs.cache_files import model_from, read_json
from mtlength_neurite.survey import NeuriteSurvey


def read_survey(path: str) -> NeuriteSurvey:
    values = read_json(path)
    return NeuriteSurvey(**values | {"model": model_from(values["model"])})
