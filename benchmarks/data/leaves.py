"""Writes leaves/: a table of photos of coffee leaves, and a table of the leaves that have masks, at a reduced size."""

import argparse
import csv
import shutil
from pathlib import Path

from PIL import Image

SIZE = (256, 128)
JPEG_QUALITY = 90


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_table(rows: list[dict[str, str]], path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_photos(dataset: Path, folder: Path) -> None:
    leaves = read_table(dataset / "dataset.csv")
    (folder / "photos").mkdir(parents=True, exist_ok=True)
    rows: list[dict[str, str]] = []
    for leaf in leaves:
        photo = f"photos/{leaf['id']}.jpg"
        shutil.copyfile(dataset / f"leaf/{leaf['id']}.jpg", folder / photo)
        rows.append({"id": leaf["id"], "photo": photo, **leaf})

    write_table(rows, folder / "leaves.csv")


def write_outlined(dataset: Path, folder: Path) -> None:
    leaves = {leaf["id"]: leaf for leaf in read_table(dataset / "dataset.csv")}
    (folder / "outlined").mkdir(parents=True, exist_ok=True)
    rows: list[dict[str, str]] = []
    for split in ("train", "val", "test"):
        for number in sorted((path.stem for path in (dataset / "images" / split).glob("*.jpg")), key=int):
            photo = f"outlined/{number}.jpg"
            with Image.open(dataset / f"images/{split}/{number}.jpg") as picture:
                picture.resize(SIZE, Image.Resampling.LANCZOS).save(folder / photo, quality=JPEG_QUALITY)

            # A blend of two colours would be no class.
            mask = f"outlined/{number}_mask.png"
            with Image.open(dataset / f"annotations/{split}/{number}_mask.png") as picture:
                picture.convert("RGB").resize(SIZE, Image.Resampling.NEAREST).save(folder / mask, optimize=True)

            labels = {name: leaves[number][name] for name in ("predominant_stress", "severity")}
            rows.append({"id": number, "split": split, "photo": photo, "mask": mask, **labels})

    write_table(rows, folder / "outlined.csv")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="a checkout of esgario/lara2018")
    parser.add_argument("data", type=Path, help="the data folder")
    arguments = parser.parse_args()

    write_photos(arguments.source / "classification/dataset", arguments.data / "leaves")
    write_outlined(arguments.source / "segmentation/dataset", arguments.data / "leaves")
    shutil.copyfile(arguments.source / "LICENSE", arguments.data / "leaves/LICENSE")


if __name__ == "__main__":
    main()
