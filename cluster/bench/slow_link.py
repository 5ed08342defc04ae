"""Times programs/overlap.chor between two nodes on a link with a millisecond of delay.

Each loop runs against a twin that blocks and one that overlaps by hand. Its size is chosen so that the blocking twin
computes for about as long as it waits. The nodes are network namespaces of this script's own, with no route out, so it
needs the right to make those, and Debian's vde-switch and vde-wirefilter.
"""
import argparse
import math
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from workload import ROOT

NODES = {"node1": "192.0.2.1", "node2": "192.0.2.2"}
ON_HOST = ROOT / "tests/cluster/on-host"
# The kernel ends all that was started in these when the script ends.
UNSHARE = ["unshare", "--net", "--mount", "--uts", "--ipc", "--pid", "--fork", "--kill-child", "--mount-proc"]
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "eth0", "OMPI_MCA_oob_tcp_if_include": "eth0",
    "OMPI_MCA_plm_rsh_agent": str(ON_HOST), "OMPI_MCA_hwloc_base_binding_policy": "none",
    # The link is made of processes, which share the cores with the ranks.
    "OMPI_MCA_mpi_yield_when_idle": "1", "TMPDIR": "/run"}
ROUNDS = {"stencil": 200, "cg": 80, "reductions": 80, "long": 30}


def shell(line: str) -> None:
    subprocess.run(line.split(), check=True, stdin=subprocess.DEVNULL)


def build_network() -> None:
    """Each node's link is bridged to a tap, and wirefilter carries packets between the two taps."""
    shell("mount -t tmpfs -o mode=755 none /run")
    Path("/run/local").mkdir()
    Path("/run/hosts").write_text("127.0.0.1 localhost\n" + "".join(f"{ip} {name}\n" for name, ip in NODES.items()))
    shell("mount --bind /run/hosts /etc/hosts")
    for name, address in NODES.items():
        shell(f"ip netns add {name}")
        shell(f"ip link add bridge-{name} up type bridge")
        shell(f"ip tuntap add tap-{name} mode tap")
        shell(f"ip link set tap-{name} up master bridge-{name}")
        shell(f"ip link add {name} up master bridge-{name} type veth peer name eth0 netns {name}")
        shell(f"ip -n {name} address add {address}/24 dev eth0")
        shell(f"ip -n {name} link set eth0 up")
        shell(f"ip -n {name} link set lo up")
    shell("vde_switch --daemon --hub --tap tap-node1 --sock /run/hub")
    subprocess.Popen(["sh", "-c", "sleep infinity | wirefilter -v /run/hub:tap://tap-node2 -d 1"],
                     stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    time.sleep(0.5)


def run(command: list[str], kind: str, rounds: int, rows: int, ranks: int = 2) -> tuple[float, float]:
    """The seconds of one round, and the result."""
    job = ["mpirun", "--timeout", "120", "--host", ",".join(list(NODES)[:ranks]), *command,
           f"--kind={kind}", f"--rounds={rounds}", f"--rows={rows}"]
    output = subprocess.run([str(ON_HOST), "node1", shlex.join(job)], env=os.environ | ENVIRONMENT, check=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True).stdout
    values = dict(line.split(" = ") for line in output.splitlines() if " = " in line)
    return float(values["seconds"]) / rounds, float(values["result"])


def measure(kind: str, options: argparse.Namespace) -> str:
    twin = [f"{options.build}/bench/twins", "overlap"]
    sides = {"ours": [f"{options.build}/bin/lqc-run", str(ROOT / "cluster/bench/programs/overlap.chor")],
             "blocking": [*twin, "--by_hand=0"], "by hand": [*twin, "--by_hand=1"]}
    rounds = 3 if options.quick else ROUNDS[kind]
    rows, computing = 3, 0.0
    waiting = run(sides["blocking"], kind, rounds, rows)[0]
    if kind != "reductions" and not options.quick:
        rows = 1000
        # Twice, since a row costs more once the rows no longer fit in a cache.
        for _ in range(2):
            rows = max(3, round(rows * waiting / run(sides["blocking"], kind, rounds, rows, ranks=1)[0]))
        computing = run(sides["blocking"], kind, rounds, rows, ranks=1)[0]
    times: dict[str, list[float]] = {name: [] for name in sides}
    results = []
    for turn in range(1 if options.quick else options.runs):
        for name in list(sides)[::-1 if turn % 2 else 1]:
            seconds, result = run(sides[name], kind, rounds, rows)
            times[name].append(seconds)
            results.append(result)
    if not all(math.isclose(result, results[0], rel_tol=1e-6) for result in results):
        sys.exit(f"{kind}: the results differ: {results}")

    def ratio(name: str) -> str:
        ratios = [ours / theirs for ours, theirs in zip(times["ours"], times[name])]
        return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"

    figures = [f"{1e3 * seconds:.2f}" for seconds in (computing, waiting, statistics.median(times["ours"]))]
    return f"| {' | '.join([kind, str(rows), *figures, ratio('blocking'), ratio('by hand')])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", help=f"any of {', '.join(ROUNDS)} (default: all)")
    parser.add_argument("--runs", type=int, default=3, help="of each side (default: 3)")
    parser.add_argument("--quick", action="store_true", help="one run at tiny sizes: verifies, and measures nothing")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default=ROOT / "build/release")
    options = parser.parse_args()
    if not set(options.kinds) <= set(ROUNDS) or options.runs < 1:
        parser.error(f"the kinds are {', '.join(ROUNDS)}, and --runs is at least 1")
    if "LQC_SLOW_LINK" not in os.environ:
        os.environ["PATH"] += ":/usr/sbin:/sbin"
        if missing := [name for name in ("unshare", "ip", "vde_switch", "wirefilter") if not shutil.which(name)]:
            sys.exit(f"{', '.join(missing)} cannot be found; `tools/setup.sh tests` installs them")
        # The shell is process 1, and collects the orphans.
        os.execvpe("unshare", [*UNSHARE, "bash", "-c", '"$@"; exit', "-", sys.executable, "-B", *sys.argv],
                   os.environ | {"LQC_SLOW_LINK": "1"})
    build_network()
    print("| loop | rows | computing, ms | waiting, ms | ours, ms | of the blocking twin | of the twin by hand |")
    print("| --- " * 7 + "|")
    for kind in options.kinds or ROUNDS:
        print(measure(kind, options), flush=True)


if __name__ == "__main__":
    main()
