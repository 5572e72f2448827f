"""What the fitted model predicts: a titration, photoconversion and perturbations."""

from mtflow.jobs.result_files import save_tables
from mtlength_lab.predictions.scenarios import predict
from mtlength_lab.tables.catalogue import LAB_TABLES

if __name__ == "__main__":
    save_tables(predict, LAB_TABLES)
