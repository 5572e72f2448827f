"""From measured quantities to model parameters. Each method is a module with `calibrate`."""
