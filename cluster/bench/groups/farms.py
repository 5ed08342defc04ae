"""`farm` against the same workers taking their tasks from a shared counter, `batch` at a time."""
from workload import Group, Workload, chor, twin


def farm(name: str, tasks: int, steps: int, batch: int = 1, long: int = 0, everyone: bool = False) -> Workload:
    return Workload(name, chor("cluster/bench/programs/farm.chor"), twin("farm", batch=batch), 1.15,
                    {"tasks": tasks, "steps": steps, "long": long, "everyone": str(everyone).lower()},
                    {"tasks": 100, "steps": 100}, metric="loop")


GROUPS = [Group("farms", [
    farm("farm_coarse", tasks=1000, steps=500_000),
    farm("farm_fine", tasks=8_000_000, steps=50, batch=1000),
    farm("farm_everyone", tasks=2000, steps=500_000, everyone=True),
    farm("farm_skewed", tasks=100_000, steps=5000, long=8, everyone=True),
])]
