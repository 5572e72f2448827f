# A worked example. Its data are SYNTHETIC: make_data.py simulated them, with γ = 0.01.
results_dir: results/synthetic

data:
  lengths: {file: lengths.csv, column: Length, unit: um, detection_limit: 2}
  growth:
    file: growth.csv
    speed: {column: Speed, unit: nm/s}
    duration: {column: Duration, unit: s}
    finished: {column: Finished}
  photoconversion:
    file: photoconversion.csv
    time: {column: Time, unit: min}
    fluorescence: {column: Intensity}

# Known from elsewhere. What is neither here nor in the data is the paper's, for Drosophila.
measured:
  plus: {max_growth_speed: 9}

# A drug that makes rescue rarer or commoner at both ends, and a change in nucleation.
perturbations:
  rescue_rate: {factors: [0.25, 0.5, 0.75, 1, 1.5]}
  microtubules: {values: [10, 15, 20, 30, 40]}
