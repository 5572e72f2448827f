# Lengths are in µm and times in minutes, unless a key says otherwise.
# These are the values of Nelson, Rolls, Ciocanel and McKinley (arXiv:2310.13666).
# Edit them here, or put only what differs in another file and pass it with --configfile.
# For another cell, start that file with `preset: none`, or with one of `mtlength presets`. The values
# here that describe the fly and its runs are then not used.

format_version: 1
results_dir: results
seed: 2310

# What is seen in the cell. The calibration aims at these.
measured:
  plus:
    max_growth_speed: 9
    growth_speed: 6
    growth_duration: 2
    shrink_speed: 6
  minus: # `minus: null` fixes the minus end
    growth_speed: 0.75
    growth_duration: 4
    shrink_speed: 3.5
  mean_length: 35

cell:
  microtubules: 20
  total_tubulin: 1000 # as µm of polymer; more than microtubules × mean_length
  tubulin_recycle_time: 1 # assumed, as the paper gives no value; 0 recycles at once
  min_catastrophe_rate: 0.05 # assumed, as the paper gives no value
  # Beyond the paper, and all off here. They need `engine: event`.
  nucleation_rate: null # with `at_zero_length: remove`; if null, the calibration finds it
  severing_rate: 0 # cuts per µm per minute; needs `at_zero_length: remove`
  max_length: null # the cell's edge
  catastrophe_steps: 1 # up to 10; more make growth durations more regular

calibration:
  method: paper # or matched, which puts the stochastic model itself on the targets

simulation:
  engine: fixed_step # or event, which is exact and faster
  time_step_s: 1
  duration: 300
  burn_in: 60
  replicates: 10 # at each grid point
  at_zero_length: reseed # or wait, or remove, which lets the number vary
  sample_interval: 1
  shard_size: 20000 # the most replicates in one job; it never changes a number

photoconversion:
  time: 120
  window: 10

# Each is a list, or an inclusive range. Each γ is calibrated once, at cell.total_tubulin.
grid:
  gamma: [0, 0.005, 0.03] # the rise in catastrophe rate per µm of length
  total_tubulin: {start: 700, stop: 4000, step: 100}

# Which grid points keep end positions and pools through time:
# any of all, lowest, baseline, highest, or values from the grid.
trajectories:
  gamma: all
  total_tubulin: [lowest, baseline, highest]
  replicates: 10

# Figure 3a. The rate is assumed, as the paper's is unpublished.
unregulated:
  rescue_rate: 1

# Figure 9.
convergence:
  time_steps_s: [0.5, 1, 5, 10, 30, 60]
  replicates: 200

# What was measured to differ in treated cells. Any measured value may have an error, as in 6 ± 0.4.
# treatments:
#   drug: {plus: {growth_speed: {factor: 0.8}, growth_duration: 1.5 ± 0.1 min}}

# Hold the calibration and sweep one of the model's parameters.
# perturbations:
#   rescue_rate_plus: {factors: [0.5, 0.75, 1, 1.25]}
#   microtubules: {values: [10, 20, 40]}

# Change parameters during a run. This needs `engine: event`.
# interventions:
#   drug: [{time: 120, rescue_rate: {factor: 0.5}}, {time: 200, rescue_rate: {factor: 1}}]

# Put the cell between two walls, with microtubules that point both ways, and film its comets.
# neurite: {length: 100, plus_end_out: 0.1, film: {start: 40, length: 20, duration: 5, frame_interval: 2 s}}

# Your own tables, for the target `fit`.
# data:
#   lengths: {file: lengths.csv, column: Length, unit: um}

fit:
  draws: 100 # from the fit's uncertainty, for the bands on predictions
  typed: [] # keys above that hold your own value, though it equals the paper's
  control: null # the condition that the others are compared with
  # tubulin: {low: 0.5, control: 1, high: {value: 2, sd: 0.2}} # for one fit across these levels

# For the target `titration_plan`.
# plan: {levels: [[1, 2], [0.5, 1, 2]], level_error: 0, cell_spread: 0.1, comets: 50, lengths: 20}

validation:
  replicates: 1000

proof:
  data_sets: 200
  lengths: 300
  power_lengths: [30, 100]

# The figures' file types, and a Matplotlib style file for their fonts, colours and width.
# figures: {formats: [pdf, png, svg], style: journal.mplstyle}

# Any keys for rules of your own.
# custom: {}
