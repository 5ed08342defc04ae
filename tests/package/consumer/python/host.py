import lqc
import numpy
from mpi4py import MPI

runtime = lqc.Runtime(MPI.COMM_WORLD)
runtime.define("weight", lambda x: 2 * x)
program = runtime.load("job.chor", scale=10.0)
total = program.call("total", numpy.ones(4))
if total is not None:
    print(total, *{line.split()[-1] for line in open("/proc/self/maps") if "liblqc" in line})
