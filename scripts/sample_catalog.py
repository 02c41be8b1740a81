"""Prints as SQL a small catalog that a release wrote, for tests/catalogs/format-N.sql.

Usage: python3 scripts/sample_catalog.py PATH/TO/fieldbench
"""

import contextlib
import shlex
import sqlite3
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

FAILING: str = 'sh -c "exit 3" {first} {second} {output}'
# Each with the first format that can store its outcome.
COMMANDS: list[tuple[int, str]] = [
    (1, "import set"),
    (1, f"method add mine --track flow --command '{FAILING}'"),
    (1, "run flow --method zero --method mine"),
    (1, "submit flow set --data set --method exact"),
    (1, "tag set --add lab"),
    (1, "tag set 1 --add night"),
    (1, "gc --limit 1G"),
    (2, "note set --text 'for the paper'"),
    (2, "meta set 1 --set lux=3"),
    (2, "subset save dark 'tag:night and max_motion>1' --freeze"),
]


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "set")
        data.mkdir()
        for name in ("1.pgm", "2.pgm"):
            (data / name).write_bytes(b"P5 4 4 255\n" + bytes(range(0, 256, 16)))
        (data / "1.flo").write_bytes(
            b"PIEH" + struct.pack("<2i32f", 4, 4, *[3, 4] * 16)
        )
        path, version = Path(folder, "catalog.sqlite"), 1
        for since, command in COMMANDS:
            if since <= version:
                subprocess.run(
                    [program, "--catalog", path, *shlex.split(command)],
                    cwd=folder,
                    check=False,
                )
            with contextlib.closing(sqlite3.connect(path)) as catalog:
                version = catalog.execute("PRAGMA user_version").fetchone()[0]
        with contextlib.closing(sqlite3.connect(path)) as catalog:
            catalog.execute("UPDATE environments SET host = 'lab'")
            print("PRAGMA foreign_keys = OFF;")
            for pragma in ("application_id", "user_version"):
                value = catalog.execute(f"PRAGMA {pragma}").fetchone()[0]
                print(f"PRAGMA {pragma} = {value};")
            print("\n".join(catalog.iterdump()).replace(folder, "/data"))


if __name__ == "__main__":
    main()
