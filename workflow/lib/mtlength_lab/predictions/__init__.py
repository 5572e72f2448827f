"""What a fitted model predicts: a titration, photoconversion and perturbations."""
