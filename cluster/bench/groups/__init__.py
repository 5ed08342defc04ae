"""The benchmarks. Each file here has a list `GROUPS`."""
import importlib
import pkgutil

from workload import Group


def all_groups() -> list[Group]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return [group for module in modules for group in module.GROUPS]
