"""`exact_sum` against Python's exact fractions."""
import math
import random
import sys
import unittest
from fractions import Fraction

import numpy as np
from job_test import JobTest

MOST, LEAST = sys.float_info.max, 5e-324


def nearest(terms):
    if not all(map(math.isfinite, terms)):
        return sum(term for term in terms if not math.isfinite(term))
    total = sum(map(Fraction, terms))
    try:
        return float(total)
    except OverflowError:
        return math.inf if total > 0 else -math.inf


def samples():
    draw = random.Random(1)
    half_step = math.ulp(MOST) / 2
    short = [[], [-0.0], [LEAST] * 3, [1e100, 1.0, -1e100], [0.1] * 10, [MOST, MOST, -MOST], [MOST, MOST], [-MOST] * 2,
             [MOST, half_step], [MOST, half_step, -LEAST], [sys.float_info.min, -LEAST],
             [math.inf, -MOST, -MOST], [-math.inf, 1.0], [math.inf, 1.0, -math.inf], [1.0, math.nan, math.inf]]
    for scale in [2.0**n for n in range(-1010, 1000, 67)]:  # Ties, and what only just breaks them.
        odd = 2.0**53 + 2 * draw.randrange(2)
        short.append([odd * scale / 2**53, scale / 2**53, draw.choice([0.0, LEAST, -LEAST])])
    for spread in (1, 60, 1000):
        for length in (7, 4099):
            terms = [draw.uniform(-1, 1) * 2.0 ** draw.randint(-spread - 70, spread) for _ in range(length)]
            short += [terms, terms + [-term for term in terms[1:]]]
    long = [[MOST] * 9000 + [-MOST] * 8999, [2 - 2.0**-52] * 20001, [-LEAST, 0.0] * 5000, [1.0] * 5000 + [math.nan],
            [-math.inf] * 9000]
    return short + long


class ExactSum(JobTest):
    def test_alone_and_on_any_rank_count(self):
        cases = samples()
        for i, terms in enumerate(cases):
            np.save(self.folder / f"{i}.npy", np.array(terms, float))
        expected = [[repr(nearest(terms))] * 2 for terms in cases]
        for ranks in (1, 2, 5):
            lines = self.printed(f'''for i in World.(0..{len(cases)}) {{
                let all = Root.read_npy::<float>("{{i}}.npy");
                let total = exact_sum(scatter(all, World), World);
                Root.print("{{total}} {{exact_sum(all)}}"); }}''', ranks=ranks)
            self.assertEqual(expected, [[repr(float(word)) for word in line.split()] for line in lines])


if __name__ == "__main__":
    unittest.main()
