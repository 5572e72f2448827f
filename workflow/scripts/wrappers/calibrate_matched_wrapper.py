"""The calibration of one γ that the stochastic model itself meets."""

from mtflow.jobs.cache_files import save_json
from mtlength.calibration.matched import calibrate

if __name__ == "__main__":
    save_json(calibrate)
