format_version: 1
results_dir: results
seed: 2310
measured:
  plus: {max_growth_speed: 9.0, growth_speed: 6.0, growth_duration: 2.0, shrink_speed: 6.0}
  minus: {max_growth_speed: null, growth_speed: 0.75, growth_duration: 4.0, shrink_speed: 3.5}
  mean_length: 35.0
cell: {microtubules: 4, total_tubulin: 220.0, tubulin_recycle_time: 1.0, min_catastrophe_rate: 0.05}
calibration: {method: paper}
simulation: {engine: fixed_step, time_step_s: 1.0, duration: 30.0, burn_in: 10.0,
  replicates: 4, at_zero_length: reseed, sample_interval: 1.0, shard_size: 20000}
photoconversion: {time: 15.0, window: 10.0}
grid:
  gamma: [0.0, 0.01]
  total_tubulin: [150.0, 400.0]
trajectories:
  gamma: [all]
  total_tubulin: [lowest, baseline, highest]
  replicates: 2
unregulated: {rescue_rate: 1.0}
convergence:
  time_steps_s: [1.0, 10.0]
  replicates: 4
perturbations: null
validation: {replicates: 1000}
data: {growth: null, shrink_speeds: null, lengths: null, photoconversion: null}
fit: {draws: 100}
proof:
  data_sets: 200
  lengths: 500
  power_lengths: [10, 20, 50, 100]
