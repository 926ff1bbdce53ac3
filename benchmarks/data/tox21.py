"""Writes tabular/tox21/tox21_descriptors.csv: the rows of Tox21, with RDKit's descriptors in place of each SMILES."""

import argparse
import csv
import gzip
import sys
from collections.abc import Callable
from pathlib import Path

import rdkit
from rdkit import Chem
from rdkit.Chem import Descriptors

RDKIT_RELEASE = "2022.09"


def is_kept(name: str) -> bool:
    return not (name.startswith(("fr_", "BCUT2D_")) or name.endswith("PartialCharge") or name == "Ipc")


DESCRIPTORS: dict[str, Callable[[Chem.Mol], float]] = {
    name: descriptor for name, descriptor in Descriptors.descList if is_kept(name)
}


def describe(smiles: str) -> list[str]:
    molecule = Chem.MolFromSmiles(smiles)
    if molecule is None:
        sys.exit(f"RDKit cannot read the SMILES {smiles}.")

    return [f"{descriptor(molecule):.5g}" for descriptor in DESCRIPTORS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="tox21.csv.gz")
    parser.add_argument("data", type=Path, help="the data folder")
    arguments = parser.parse_args()
    if not rdkit.__version__.startswith(RDKIT_RELEASE):
        sys.exit(f"Descriptors change between releases of RDKit. Use {RDKIT_RELEASE}, not {rdkit.__version__}.")

    with gzip.open(arguments.source, "rt", newline="") as source:
        compounds = list(csv.DictReader(source))

    assays = [name for name in compounds[0] if name not in ("mol_id", "smiles")]
    rows = [[compound["mol_id"], *describe(compound["smiles"]), *(compound[assay] for assay in assays)] for compound in compounds]

    folder: Path = arguments.data / "tabular/tox21"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "tox21_descriptors.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["mol_id", *DESCRIPTORS, *assays])
        writer.writerows(rows)


if __name__ == "__main__":
    main()
