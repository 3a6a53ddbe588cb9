"""Whether every indoor floor is planned or listed, in public buildings and in generated ones."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tests.building.accounts import accounts_of_file, faults_of_seed
from tests.shared import DATA

from .tables import print_table

SEEDS = range(1000, 1300)


def public_rows(path: Path) -> Iterator[dict[str, object]]:
    for spaces, found in zip(("with", "without"), accounts_of_file(path), strict=True):
        names, account, left_out = found
        yield {
            "building": path.stem,
            "spaces": spaces,
            "rooms": len(names),
            "standing m²": round(account.standing),
            "in no target": f"{account.missed:.1f}",
            "left out": f"{sum(floor['area'] for floor in left_out):.1f}",
            "unaccounted": f"{account.unaccounted_share(left_out):.1%}",
            "in two": f"{account.doubled:.1f}",
            "in the air": f"{account.in_the_air:.1f}",
        }


def generated() -> None:
    counts: Counter[str] = Counter()
    faulty: Counter[str] = Counter()
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in SEEDS:
            faults, traits, account = faults_of_seed(seed, Path(folder))
            counts.update(["all", *traits])
            worst = max(worst, account.unaccounted_share(left_out=[]))
            if faults:
                faulty.update(["all", *traits])
                print(f"Seed {seed}: {'; '.join(faults)}")
    rows: list[dict[str, object]] = [
        {"trait": trait, "buildings": count, "with a fault": faulty[trait]}
        for trait, count in counts.most_common()
    ]
    print_table("Generated buildings", rows)
    print(f"At most {worst:.1%} of a building's standing places are in no target.")


def main() -> None:
    paths = sorted(DATA.glob("*buildings/*.ifc*"))
    if paths:
        print_table("Public buildings", [row for path in paths for row in public_rows(path)])
    else:
        print(f"The public buildings are skipped: they are not at {DATA}")
    generated()
