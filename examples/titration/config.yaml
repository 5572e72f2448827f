# A titration. Its data are SYNTHETIC: make_data.py simulated them, and has their true values.
preset: none
results_dir: results/titration

data:
  growth:
    file: comets.csv # a row for each comet
    condition: {column: Condition}
    cell: {column: Cell}
    frame_interval: 2 s
    speed: {column: Speed, unit: um/min}
    duration: {column: Duration, unit: frame, detection_limit: 2}
    started: {column: Started}
    finished: {column: Finished}
  lengths: # leave this out to see what comets alone can say
    file: lengths.csv
    condition: {column: Condition}
    cell: {column: Cell}
    column: Length
    unit: um
    sampling: all

measured:
  plus: {shrink_speed: 12}

fit:
  tubulin: # total tubulin from a blot, relative to the control
    knockdown: {value: 0.5, sd: 0.05}
    control: 1
    overexpression: {value: 2, sd: 0.2}
