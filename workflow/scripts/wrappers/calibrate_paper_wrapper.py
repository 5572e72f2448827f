"""The paper's calibration of one γ."""

from mtflow.jobs.cache_files import save_json
from mtlength.calibration.paper import calibrate

if __name__ == "__main__":
    save_json(calibrate)
