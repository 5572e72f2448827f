# The checked config, and the names that every rule uses.

import os
import sys
from pathlib import Path

WORKFLOW = Path(str(workflow.current_basedir)).parent
if (SCRIPTS := str(WORKFLOW / "scripts")) not in sys.path:
    sys.path.append(SCRIPTS)
# A checkout runs its own library, in jobs too. An installed workflow has none beside it.
if (LIBRARY := WORKFLOW / "lib").is_dir():
    sys.path[:] = dict.fromkeys([str(LIBRARY), *sys.path])
    inherited = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    os.environ.update(PYTHONPATH=os.pathsep.join(dict.fromkeys([str(LIBRARY), *inherited])))

from mtflow.code_locations import require_own_code
from mtflow.freshness import hashes, tracking
from mtflow.jobs import costs, paper_runs
from mtflow.jobs.cached_jobs import CachedJobs, Calibrations, Shards
from mtflow.study.figure_style import figure_style
from mtflow.study.outputs import Outputs, caption_of
from mtflow.study.settings import refuse_fit_without_data, refuse_missing_neurite, resolve
from mtlength.config.experiments import intervention_runs, kept_points, longest_run
from mtlength.config.experiments import perturbation_runs, steps_of
from mtlength.config.presets import left_out_by
from mtlength.config.suitability import cell_warnings
from mtlength.storage.change_warnings import pool_is_assumed
from mtlength.config.treatments import doubts_about_the_table
from mtlength.storage.input_rows import input_rows
from mtlength.text import spell

require_own_code(WORKFLOW)
hashes.forget_code()
SETTINGS, DATA_FACTS = resolve(workflow, config)
config = SETTINGS.model_dump(mode="json")
FIGURE_STYLE = figure_style(workflow, SETTINGS.figures)

RESULTS = Path(SETTINGS.results_dir)
LOGS = RESULTS / "logs"
ASSETS = WORKFLOW / "scripts/pages/assets"
ENVIRONMENT = "../../envs/jobs.yaml"
# Rules that simulate or fit use `wrapper:`. With `script:`, a copy of the study or an edited comment
# would give the script a new date, and Snakemake would simulate everything again.
WRAPPERS = f"file:{WORKFLOW}/scripts/wrappers"

# In a rule, `table` and `picture` name inputs, and `new_tables`, `figure` and `page` name outputs.
OUTPUTS = Outputs(RESULTS, SETTINGS.figures.formats)
table, new_tables = OUTPUTS.table, OUTPUTS.new_tables
figure, picture, page = OUTPUTS.figure, OUTPUTS.picture, OUTPUTS.page
