"""Writes the two samples in qm9/: 30,000 molecules drawn at random, and every 30th of those."""

import argparse
import io
import sys
import tarfile
from pathlib import Path

import numpy

MOLECULES = 133_885
SAMPLE_SIZE = 30_000
SEED = 0

# NumPy does not promise that a seed gives the same draw in every release.
SUM_OF_IDS = 2_007_787_860


def draw_ids() -> list[int]:
    indices = numpy.random.default_rng(SEED).choice(MOLECULES, SAMPLE_SIZE, replace=False)
    ids = sorted(int(index) + 1 for index in indices)
    if sum(ids) != SUM_OF_IDS:
        sys.exit(f"NumPy {numpy.__version__} draws another sample. Use NumPy 1.24.")

    return ids


def pack(files: list[tuple[str, bytes]], archive: tarfile.TarFile) -> None:
    for name, content in files:
        member = tarfile.TarInfo(name)
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder of all the xyz files")
    parser.add_argument("data", type=Path, help="the data folder")
    arguments = parser.parse_args()

    names = [f"dsgdb9nsd_{molecule:06}.xyz" for molecule in draw_ids()]
    files = [(name, (arguments.source / name).read_bytes()) for name in names]

    folder: Path = arguments.data / "qm9"
    folder.mkdir(parents=True, exist_ok=True)
    with tarfile.open(folder / "dsgdb9nsd_sample30k.xyz.tar.gz", "w:gz") as archive:
        pack(files, archive)
    with tarfile.open(folder / "dsgdb9nsd_sample1k.xyz.tar.bz2", "w:bz2") as archive:
        pack(files[::30], archive)


if __name__ == "__main__":
    main()
