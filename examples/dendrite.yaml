# A fly dendrite in which nine in ten comets move toward the cell body, as Mukherjee et al. found
# (eLife 9:e58943). The count of comets and the injury are made up, to show the keys.
# ./run snakemake --cores all --configfile examples/dendrite.yaml
results_dir: results/dendrite
calibration: {method: matched}
simulation: {engine: event, at_zero_length: remove, replicates: 100, burn_in: 240, duration: 540}
photoconversion: {time: 240}
grid: {gamma: [0, 0.005], total_tubulin: [1000]}
neurite:
  length: 100
  plus_end_out: 0.1
  film: {start: 40, length: 20, duration: 5, frame_interval: 2 s, comets: 14}
interventions:
  injury: [{time: 300, nucleation_rate: {factor: 10}, plus_end_out: {value: 0.5}}]
