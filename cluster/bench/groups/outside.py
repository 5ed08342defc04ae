"""The apps against the MPI codes of the NAS Parallel Benchmarks and the Parallel Research Kernels.

Those are no part of this project: --references names a folder of their binaries. Each checks its own result.
"""
from collections.abc import Callable, Mapping

from groups.apps import EP, ZETA, pipeline_corner, stencil_norm, transposed_corner
from workload import WITH_HUGE_PAGES, Group, Params, Side, Workload, chor

Expect = Callable[[Params], Mapping[str, float]]

ITERATIONS = {("ep", "A"): 0, ("cg", "B"): 75, ("mg", "S"): 4, ("mg", "B"): 20, ("ft", "B"): 20}
MG_NORM = {"S": 0.5307707005734e-4, "B": 0.1800564401355e-5}
FT_B = {"re_20": 512.4146770029, "im_20": 511.5744692211}


def reference(binary: str, proof: str, arguments: Callable[[Params], list[int]] = lambda _: []) -> Side:
    return Side(lambda at, params: [*WITH_HUGE_PAGES, f"{at.references}/{binary}", *map(str, arguments(params))],
                reference=binary, proof=proof)


def nas(code: str, size: str, expect: Expect, name: str = "") -> Workload:
    # The class is compiled into the binary, so there is no quick size.
    # A copy of the codes may have been edited to do fewer iterations, and FT would still verify.
    proof = rf"Iterations += +{ITERATIONS[code, size]}\s(?s:.*)Verification += +SUCCESSFUL"
    theirs = reference(f"{code}.{size}.x", proof)
    return Workload(name or f"nas_{code}", chor(f"apps/npb_{code}.chor"), theirs, 1.2, {"class": size}, {}, expect,
                    tolerance=1e-8)


def prk(binary: str, app: str, params: Params, quick: Params, sizes: Callable[[Params], list[int]],
        expect: Expect) -> Workload:
    # They make one more pass than they are asked for, to warm up.
    theirs = reference(binary, "Solution validates", lambda p: [p["passes"] - 1, *sizes(p)])
    return Workload(f"kernel_{binary}", chor(f"apps/{app}.chor"), theirs, 1.2, params, quick, expect)


def mg_norm(params: Params) -> dict[str, float]:
    return {"norm": MG_NORM[params["class"]]}


GROUPS = [
    Group("outside", mean_target=0.95, workloads=[
        nas("ep", "A", lambda p: EP[p["class"]]),
        nas("cg", "B", lambda p: {"zeta": ZETA[p["class"]]}),
        nas("mg", "B", mg_norm),
        nas("ft", "B", lambda _: FT_B),
        prk("stencil", "prk_stencil", {"n": 2000, "passes": 800}, {"n": 51, "passes": 3},
            lambda p: [p["n"]], stencil_norm),
        prk("transpose", "prk_transpose", {"n": 2000, "passes": 250}, {"n": 52, "passes": 3},
            lambda p: [p["n"]], transposed_corner),
        # It is told to send 16 rows at a time, as the app does.
        prk("p2p", "prk_pipeline", {"m": 2000, "n": 2000, "passes": 1600}, {"m": 40, "n": 51, "passes": 3},
            lambda p: [p["m"], p["n"], 16], pipeline_corner),
    ]),
    Group("outside_startup", [nas("mg", "S", mg_norm, name="nas_mg_small")]),
]
