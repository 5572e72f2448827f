"""The simulated films as a tracker would export them, which `data.tracks` can read."""

import pandas as pd

from mtflow.jobs.result_files import save_csv


def tracks(comets: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "gamma": comets["gamma"].map("{:g}".format),
            "film": comets["replicate"],
            "comet": comets["comet"],
            "time (s)": (60 * comets["film_time"]).round(6),
            "x (um)": comets["position"].round(4),
            "direction": comets["is_outward"].map({True: "outward", False: "inward"}),
        }
    )


if __name__ == "__main__":
    save_csv(tracks)
