"""Writes qm9/gdb9_sample30k_derived.tar.gz: the QM9 sample as gdb9.sdf and gdb9.sdf.csv, with bond orders from its SMILES."""

import argparse
import itertools
import math
import sys
import tarfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from rdkit import Chem

from qm9 import pack

HEADER = "mol_id,A,B,C,mu,alpha,homo,lumo,gap,r2,zpve,u0,u298,h298,g298,cv,u0_atom,u298_atom,h298_atom,g298_atom\n"
ENERGY_PROPERTIES = slice(10, 14)
KCAL_PER_MOL_PER_HARTREE = 627.509

# U0, U, H and G of a single atom in Hartree, from QM9's atomref.txt.
ATOM_ENERGIES = {
    "H": (-0.500273, -0.498857, -0.497912, -0.510927),
    "C": (-37.846772, -37.845355, -37.844411, -37.861317),
    "N": (-54.583861, -54.582445, -54.581501, -54.598897),
    "O": (-75.064579, -75.063163, -75.062219, -75.079532),
    "F": (-99.718730, -99.717314, -99.716370, -99.733544),
}

COVALENT_RADII = {"H": 0.31, "C": 0.76, "N": 0.71, "O": 0.66, "F": 0.57}

# How far a bond may exceed the covalent radii, in Angstrom. Cages hold unbonded carbons close together.
SLACK = 0.4
SLACK_OF_TWO_CARBONS = 0.235

Pair = tuple[int, int]


@dataclass(frozen=True)
class Molecule:
    id: int
    properties: list[float]
    elements: list[str]
    positions: list[list[float]]
    smiles: str


def parse(xyz: str) -> Molecule:
    lines = [line.split() for line in xyz.replace("*^", "e").splitlines()]
    count = int(lines[0][0])
    atoms = lines[2 : 2 + count]
    return Molecule(
        id=int(lines[1][1]),
        properties=[float(value) for value in lines[1][2:]],
        elements=[atom[0] for atom in atoms],
        positions=[[float(value) for value in atom[1:4]] for atom in atoms],
        smiles=lines[3 + count][0],
    )


def distance(molecule: Molecule, pair: Pair) -> float:
    return math.dist(molecule.positions[pair[0]], molecule.positions[pair[1]])


def is_bonded(molecule: Molecule, pair: Pair) -> bool:
    elements = [molecule.elements[atom] for atom in pair]
    slack = SLACK_OF_TWO_CARBONS if elements == ["C", "C"] else SLACK
    return distance(molecule, pair) < COVALENT_RADII[elements[0]] + COVALENT_RADII[elements[1]] + slack


def skeleton(elements: Iterable[str], pairs: Iterable[Pair]) -> Chem.RWMol:
    result = Chem.RWMol()
    for element in elements:
        result.AddAtom(Chem.Atom(element))
    for first, second in pairs:
        result.AddBond(first, second, Chem.BondType.SINGLE)

    return result


def orders_and_charges(molecule: Molecule, pairs: list[Pair]) -> tuple[dict[Pair, int], dict[int, int]] | None:
    """Lays the SMILES over the bonded pairs. None if it describes another structure."""
    written = Chem.AddHs(Chem.MolFromSmiles(molecule.smiles))
    Chem.Kekulize(written, clearAromaticFlags=True)
    atoms = list(written.GetAtoms())
    bonds = {(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()): int(bond.GetBondTypeAsDouble()) for bond in written.GetBonds()}
    pattern = skeleton((atom.GetSymbol() for atom in atoms), bonds)

    # A symmetric ring matches in several ways, and the order of the bonds decides which is found.
    shortest_first = sorted(pairs, key=lambda pair: distance(molecule, pair))
    place: tuple[int, ...] = skeleton(molecule.elements, shortest_first).GetSubstructMatch(pattern)
    if len(place) != len(molecule.elements) or len(bonds) != len(pairs):
        return None

    orders: dict[Pair, int] = {}
    for (begin, end), order in bonds.items():
        first, second = sorted((place[begin], place[end]))
        orders[first, second] = order

    return orders, {place[atom.GetIdx()]: atom.GetFormalCharge() for atom in atoms if atom.GetFormalCharge()}


def record(molecule: Molecule, is_uncharacterized: bool) -> str:
    pairs = [pair for pair in itertools.combinations(range(len(molecule.elements)), 2) if is_bonded(molecule, pair)]
    fit = orders_and_charges(molecule, pairs)
    if fit is None and not is_uncharacterized:
        sys.exit(f"The positions of molecule {molecule.id} do not fit its SMILES.")

    # Nothing trains on an uncharacterized molecule, so single bonds will do for one that does not fit.
    orders, charges = fit or (dict.fromkeys(pairs, 1), {})
    lines = [f"gdb_{molecule.id}", "  derived-from-xyz  3D", ""]
    lines.append(f"{len(molecule.elements):3}{len(pairs):3}  0     0  0  0  0  0  0999 V2000")
    for element, (x, y, z) in zip(molecule.elements, molecule.positions):
        lines.append(f"{x:10.4f}{y:10.4f}{z:10.4f} {element:3} 0" + "  0" * 11)
    for first, second in pairs:
        lines.append(f"{first + 1:3}{second + 1:3}{orders[first, second]:3}" + "  0" * 4)
    if charges:
        lines.append(f"M  CHG{len(charges):3}" + "".join(f"{atom + 1:4}{charges[atom]:4}" for atom in sorted(charges)))

    return "\n".join([*lines, "M  END", "$$$$\n"])


def row(molecule: Molecule) -> str:
    values = list(molecule.properties)
    for index, energy in enumerate(molecule.properties[ENERGY_PROPERTIES]):
        of_atoms = sum(ATOM_ENERGIES[element][index] for element in molecule.elements)
        values.append(KCAL_PER_MOL_PER_HARTREE * (energy - of_atoms))

    return f"gdb_{molecule.id}," + ",".join(f"{value:.12g}" for value in values) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, whose qm9/ holds the xyz sample and uncharacterized.txt")
    folder: Path = parser.parse_args().data / "qm9"

    listed = [line.split() for line in (folder / "uncharacterized.txt").read_text().splitlines()]
    uncharacterized = {int(words[0]) for words in listed if words and words[0].isdigit()}
    with tarfile.open(folder / "dsgdb9nsd_sample30k.xyz.tar.gz") as sample:
        molecules = [parse(file.read().decode()) for member in sample if (file := sample.extractfile(member))]

    structures = "".join(record(molecule, molecule.id in uncharacterized) for molecule in molecules)
    targets = HEADER + "".join(row(molecule) for molecule in molecules)
    with tarfile.open(folder / "gdb9_sample30k_derived.tar.gz", "w:gz") as archive:
        pack([("gdb9.sdf", structures.encode()), ("gdb9.sdf.csv", targets.encode())], archive)


if __name__ == "__main__":
    main()
