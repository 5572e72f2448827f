results_dir: fitted
cell: {microtubules: 20, total_tubulin: 1000}
grid: {total_tubulin: [800, 2000]}
fit: {draws: 20}
data:
  lengths: {file: lengths.csv, column: length, unit: um, sampling: all}
