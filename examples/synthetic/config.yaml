# A worked example. Its data are SYNTHETIC: make_data.py simulated them, and has their true values.
results_dir: results/synthetic

data:
  tracks:
    file: tracks/*/*.csv # a folder for each condition, and a file for each cell
    condition: folder
    cell: file
    kind: comets
    pixel_size: 0.16 um
    frame_interval: 5 s
    detection_limit: 2 # the tracker's shortest track, from its first frame to its last
    track: {column: Track}
    time: {column: Frame, unit: frame}
    x: {column: X, unit: px}
  photoconversion:
    file: turnover.csv
    condition: {column: Genotype}
    cell: {column: Cell}
    time: {column: Time, unit: min}
    fluorescence: {column: Intensity}
  lengths: # leave this out if you have none
    file: lengths.csv
    condition: {column: Genotype}
    cell: {column: Cell}
    column: Length
    unit: um
    detection_limit: 2
    sampling: all

# Known from elsewhere. What is neither here nor in the data is the paper's, for Drosophila.
measured:
  plus: {max_growth_speed: 9, shrink_speed: 6}

# A drug that makes rescue rarer or commoner at both ends.
perturbations:
  rescue_rate: {factors: [0.25, 0.5, 0.75, 1, 1.25]}
