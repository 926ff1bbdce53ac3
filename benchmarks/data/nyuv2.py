"""Writes nyuv2-small/: the 654 test scenes of NYUv2 at a reduced size, with their classes and depths."""

import argparse
import csv
import tarfile
from pathlib import Path
from typing import IO

from PIL import Image

INSIDE_BORDER = (8, 8, 632, 472)
SIZE = (160, 128)
JPEG_QUALITY = 92

# Neighbouring scenes often show one room, so a split keeps each block of them together.
SCENES_PER_BLOCK = 22

# The source has 0 for unknown and counts classes from 1. The table has 255 for unknown and counts from 0.
CLASS_OF_LABEL = [255, *range(255)]


def reduce(source: Path | IO[bytes], resampling: Image.Resampling) -> Image.Image:
    with Image.open(source) as picture:
        return picture.crop(INSIDE_BORDER).resize(SIZE, resampling)


def read_classes(path: Path) -> dict[int, Image.Image]:
    classes: dict[int, Image.Image] = {}
    with tarfile.open(path) as archive:
        for member in archive:
            if (file := archive.extractfile(member)) is not None:
                scene = int(Path(member.name).stem.removeprefix("new_nyu_class13_"))
                classes[scene] = reduce(file, Image.Resampling.NEAREST).point(CLASS_OF_LABEL)

    return classes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, help="the folder nyu_datasets, of photos and depths")
    parser.add_argument("labels", type=Path, help="nyuv2_test_class13.tgz")
    parser.add_argument("data", type=Path, help="the data folder")
    arguments = parser.parse_args()

    classes = read_classes(arguments.labels)
    folder: Path = arguments.data / "nyuv2-small"
    (folder / "scenes").mkdir(parents=True, exist_ok=True)
    rows: list[list[int | str]] = []
    for index, scene in enumerate(sorted(classes)):
        # The labels count scenes from 1, and the pictures from 0.
        source: Path = arguments.pictures / f"{scene - 1:05}"
        photo, mask, depth = (f"scenes/{scene:04}{ending}" for ending in (".jpg", "_classes.png", "_depth.png"))
        reduce(source.with_suffix(".jpg"), Image.Resampling.LANCZOS).save(folder / photo, quality=JPEG_QUALITY)
        reduce(source.with_suffix(".png"), Image.Resampling.NEAREST).save(folder / depth, optimize=True)
        classes[scene].save(folder / mask, optimize=True)
        rows.append([scene, index // SCENES_PER_BLOCK, photo, mask, depth])

    with (folder / "scenes.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["scene", "block", "image", "classes", "depth"])
        writer.writerows(rows)


if __name__ == "__main__":
    main()
