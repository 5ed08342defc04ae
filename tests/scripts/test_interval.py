"""The benchmarks claim a lead only if the whole interval of a ratio shows it."""
import sys
import unittest

from harness import launch

sys.path.append(str(launch.ROOT / "cluster/bench"))
from interval import geometric_mean_of, median_of  # noqa: E402


class Interval(unittest.TestCase):
    def test_it_has_the_ranks_of_the_sign_test(self):
        for count, interval in [(5, (1, 5)), (7, (1, 7)), (8, (2, 7)), (15, (4, 12)), (100, (42, 59))]:
            estimate = median_of(range(count, 0, -1))
            self.assertEqual(interval, (estimate.low, estimate.high))
            self.assertEqual((count + 1) / 2, estimate.ratio)

    def test_no_lead_is_claimed_inside_it(self):
        for highest, verdict in [(0.99, "ahead"), (0.996, "level"), (1.2, "level")]:
            self.assertEqual(verdict, median_of([0.8, 0.8, 0.8, 0.8, highest]).verdict)
        self.assertEqual("behind", median_of([1.01] * 5).verdict)

    def test_four_pairs_show_nothing(self):
        few = median_of([0.5] * 4)
        self.assertEqual("too few pairs", few.verdict)
        self.assertEqual("too few pairs", geometric_mean_of([few, median_of([0.5] * 5)]).verdict)

    def test_a_mean_is_as_wide_as_its_parts(self):
        mean = geometric_mean_of([median_of([1, 2, 2, 2, 4]), median_of([0.25, 0.5, 0.5, 0.5, 1])])
        self.assertEqual(("0.50-2.00", "level"), (mean.interval, mean.verdict))


if __name__ == "__main__":
    unittest.main()
