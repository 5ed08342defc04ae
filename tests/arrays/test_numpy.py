"""Generated expressions, slices and assignments give what NumPy gives, in each engine.

LQC_ARRAY_PROGRAMS=N tries that many programs, of ten functions each.
"""
import json
import os
import unittest

import numpy

from arrays.statements import Function
from library.job_test import JobTest

PROGRAMS = int(os.environ.get("LQC_ARRAY_PROGRAMS", "20"))
FUNCTIONS = 10
# Compiling takes much longer than running does, so only some programs are compiled.
ENGINES = [(1, ["--jit=off"], {}), (7, [], {"LQC_JIT_THRESHOLD": "0"}), (9, [], {"LQC_JIT_THRESHOLD": "2000"})]


class AgainstNumPy(JobTest):
    def check(self, functions, options, env):
        main = f"Root.{{ {' '.join(f'{function.name}();' for function in functions)} }};"
        lines = iter(self.printed(main, "\n".join(function.text() for function in functions),
                                  options=options, env=env))
        for function in functions:
            for wanted in function.printed:
                got = numpy.array(json.loads(next(lines)), wanted.dtype)
                self.assertTrue(got.tolist() == wanted.tolist(), f"{function.text()}\ngave {got}\nand not {wanted}")
        self.assertEqual([], list(lines))

    def test_generated_programs(self):
        for program in range(PROGRAMS):
            with numpy.errstate(over="ignore"):
                functions = [Function(f"f{seed}", seed)
                             for seed in range(program * FUNCTIONS, (program + 1) * FUNCTIONS)]
            for every, options, env in ENGINES:
                if program % every == 0:
                    with self.subTest(program=program, options=options, env=env):
                        self.check(functions, options, env)


if __name__ == "__main__":
    unittest.main()
