# A whole study in a few seconds, with none of the paper's grid values.
cell: {microtubules: 4, total_tubulin: 220}
simulation: {duration: 30, burn_in: 10, replicates: 4}
photoconversion: {time: 15}
grid:
  gamma: [0, 0.01]
  total_tubulin: [150, 400]
trajectories: {replicates: 2}
convergence: {time_steps_s: [1, 10], replicates: 4}
