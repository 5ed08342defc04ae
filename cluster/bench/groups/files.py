"""`save_blocks` of 1 GiB against MPI-IO with the same durability. The files go where TMPDIR says."""
import array
from pathlib import Path

from workload import Group, Workload, chor, twin

SAMPLED = 4096


def hold_their_positions(folder: Path) -> bool:
    """Each element is its own row-major position, and they end each file. This checks the last ones."""
    files = [path for name in ("twin.raw", "u.npy", "u.h5") if (path := folder / name).exists()]
    count = (folder / "twin.raw").stat().st_size // 8
    for path in files:
        with path.open("rb") as file:
            file.seek(-8 * SAMPLED, 2)
            if list(array.array("d", file.read())) != list(range(count - SAMPLED, count)):
                return False
    return True


def save(name: str, output: str, across: int) -> Workload:
    return Workload(name, chor("cluster/bench/programs/save_blocks.chor", output=output), twin("save_blocks"), 1.2,
                    {"n": 11586, "across": across}, {"n": 101}, metric="loop", files_are_right=hold_their_positions)


GROUPS = [Group("files", [
    save("save_rows_h5", "u.h5", across=1),
    save("save_columns_npy", "u.npy", across=2),
])]
