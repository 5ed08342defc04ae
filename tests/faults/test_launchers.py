"""Processes that a launcher started together, and that MPI takes for jobs of one rank, say so.

The launchers here are only their variables. tests/mpich tries real ones.
"""
import unittest

from fault_test import FaultTest
from harness import launch
from harness.launch import Outcome

PROGRAM = "locations World = 0..; location A = 0; chor main() { A.print(1); }"
HYDRA = {"MPI_LOCALRANKID": "0", "PMI_RANK": "2", "PMI_SIZE": "4"}
SRUN = {"SLURM_PROCID": "2", "SLURM_STEP_NUM_TASKS": "4"}


class WrongLauncher(FaultTest):
    def test_it_is_named_and_nothing_runs(self):
        for env, name, variable in ((HYDRA, "MPICH's mpiexec", "PMI_SIZE"),
                                    (SRUN, "the launcher", "SLURM_STEP_NUM_TASKS")):
            with self.subTest(name):
                outcome = self.start(PROGRAM, ranks=None, env=env).finish()
                self.assert_said_only(outcome, 2, "", rf"lqc: error\[usage\]: {name} started this as process 2 of 4")
                self.assertRegex(outcome.stderr, rf"built with (Open MPI v|MPICH )\d(?s:.*)unset {variable}\n")

    def test_a_process_that_is_meant_to_be_alone_runs(self):
        for env in ({"MPI_LOCALRANKID": "0", "PMI_RANK": "2"}, SRUN | {"SLURM_PTY_PORT": "1"},
                    {"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}):
            with self.subTest(env):
                self.assertEqual(Outcome(0, "1\n", ""), self.start(PROGRAM, ranks=None, env=env).finish())

    def test_one_rank_under_a_launcher_that_srun_started(self):
        self.assertEqual(Outcome(0, "1\n", ""), self.start(PROGRAM, ranks=1, env=SRUN).finish())

    def test_a_host_is_warned(self):
        outcome = launch.run([launch.BIN.parent / "tests/bin/mean_c"], launch.ROOT / "apps/hosts", HYDRA)
        self.assert_said_only(outcome, 0, "mean = 67.000000\n", "lqc: warning: MPICH's mpiexec started this as")


if __name__ == "__main__":
    unittest.main()
