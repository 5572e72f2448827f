"""Figures 27 to 29: a neurite's film, its profiles and its course through time."""

from figures import neurite_course, neurite_film, neurite_profiles
from mtflow.drawing import style

if __name__ == "__main__":
    style.save_figures(neurite_film.draw, neurite_profiles.draw, neurite_course.draw)
