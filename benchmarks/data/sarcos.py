"""Writes tabular/sarcos.csv from the test file of the SARCOS robot arm."""

import argparse
import csv
from pathlib import Path

from scipy.io import loadmat

QUANTITIES = ("position", "velocity", "acceleration", "torque")
JOINTS = range(1, 8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="sarcos_inv_test.mat")
    parser.add_argument("data", type=Path, help="the data folder")
    arguments = parser.parse_args()

    with arguments.source.open("rb") as source:
        rows: list[list[float]] = loadmat(source)["sarcos_inv_test"].tolist()

    folder: Path = arguments.data / "tabular"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "sarcos.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(f"{quantity}{joint}" for quantity in QUANTITIES for joint in JOINTS)
        writer.writerows(rows)


if __name__ == "__main__":
    main()
