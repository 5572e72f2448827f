# Polarity from templating alone: a newborn copies a microtubule that crosses its birthplace.
# ./run snakemake --cores all --configfile examples/templating.yaml
results_dir: results/templating
simulation: {engine: event, replicates: 100, burn_in: 120, duration: 600}
grid: {gamma: [0.005], total_tubulin: [1000]}
neurite:
  length: 100
  templated: true
