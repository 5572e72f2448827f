# The checked config, and the names that every rule uses.

import os
import sys
from pathlib import Path

WORKFLOW = Path(str(workflow.current_basedir)).parent
sys.path.append(str(WORKFLOW / "scripts"))
# A checkout runs its own library, in jobs too. An installed workflow has none beside it.
if (WORKFLOW / "lib").is_dir():
    sys.path.insert(0, str(WORKFLOW / "lib"))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")]))
    )

from mtflow import costs, experiments, freshness, internals
from mtflow.cached_jobs import CachedJobs, Calibrations, Shards
from mtflow.outputs import Outputs
from mtflow.settings import refuse_fit_without_data, resolve
from mtflow.sources import require_own_code
from mtlength.config.experiments import intervention_runs, kept_points, perturbation_runs
from mtlength.text import spell

require_own_code(WORKFLOW)
SETTINGS = resolve(workflow, config)
config = SETTINGS.model_dump(mode="json")

RESULTS = Path(SETTINGS.results_dir)
LOGS = RESULTS / "logs"
ENVIRONMENT = "../../envs/environment.yaml"
# Rules that simulate or fit use `wrapper:`. With `script:`, a copy of the study or an edited comment
# would give the script a new date, and Snakemake would simulate everything again.
WRAPPERS = f"file:{WORKFLOW}/scripts/wrappers"

# In a rule, `table` and `picture` name inputs, and `new_tables`, `figure` and `page` name outputs.
OUTPUTS = Outputs(RESULTS)
table, new_tables = OUTPUTS.table, OUTPUTS.new_tables
figure, picture, page = OUTPUTS.figure, OUTPUTS.picture, OUTPUTS.page
