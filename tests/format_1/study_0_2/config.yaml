# Release 0.2.0 made this study and its tables. Never regenerate them.
cell: {microtubules: 4, total_tubulin: 220}
simulation: {duration: 30, burn_in: 10, replicates: 4}
photoconversion: {time: 15}
grid:
  gamma: [0, 0.01]
  total_tubulin: [150, 400]
trajectories: {replicates: 2}
convergence: {time_steps_s: [1, 10], replicates: 4}
perturbations: {shrink_speed: {factors: [1, 2]}}
