"""As much of conda as Snakemake calls. It builds an environment's pip packages into a venv.

The venv's Python is STAND_IN_PYTHON, whatever the file asks for, so that a test can choose it.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import yaml


def create(file, prefix):
    packages = yaml.safe_load(Path(file).read_text())["dependencies"][-1]["pip"]
    subprocess.run(
        [os.environ["STAND_IN_PYTHON"], "-m", "venv", "--without-pip", prefix], check=True
    )
    pip = [sys.executable, "-m", "pip", "--python", f"{prefix}/bin/python"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", *packages], check=True)


def main(*arguments):
    if arguments[0] == "--version":
        print("conda 25.1.0")
    elif arguments[0] == "info":
        print(json.dumps({"conda_prefix": os.environ["STAND_IN_PREFIX"], "platform": "linux-64"}))
    elif arguments[0] == "config":
        print(json.dumps({"get": {"channel_priority": "strict"}}))
    elif arguments[:2] == ("env", "create"):
        create(*(arguments[arguments.index(flag) + 1] for flag in ("--file", "--prefix")))
    elif arguments[0] != "clean":
        sys.exit(f"The stand-in has no {arguments}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
