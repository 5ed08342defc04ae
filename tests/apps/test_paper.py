"""The apps that come from the paper. Each has a client, a manager and at least one worker."""
import json
import unittest

from app_test import AppTest


def collatz_steps(x):
    return 0 if x == 1 else 1 + collatz_steps(3 * x + 1 if x % 2 else x // 2)


class Paper(AppTest):
    def test_thread_pool(self):
        for ranks in (3, 8):
            self.assertEqual({"primes_below_10": "4", "primes_below_100": "25", "primes_below_1000": "168",
                              "primes_below_10000": "1229"}, self.mpi(ranks, "thread_pool"))

    def test_load_balancer(self):
        for ranks in (3, 8):
            loads = [0] * (ranks - 2)
            for request in range(1, 31):
                loads[loads.index(min(loads))] += collatz_steps(request)
            found = self.mpi(ranks, "load_balancer", requests=30)
            self.assertEqual(("111", loads), (found["longest"], json.loads(found["loads"])))

    def test_bookstore(self):
        self.assertEqual({"bought": "Dune from rank 2 for 12"}, self.mpi(3, "bookstore"))
        self.assertEqual({"bought": "Walden from rank 4 for 7"}, self.mpi(8, "bookstore", title="Walden", budget=7))
        self.assertEqual({"too_dear": "Emma for 90"}, self.sim(4, "bookstore", title="Emma"))
        self.assertEqual({"not_sold": "Ulysses"}, self.sim(4, "bookstore", title="Ulysses"))

    def test_two_ranks_are_too_few(self):
        for app in ("thread_pool", "load_balancer", "bookstore"):
            self.assert_refused(app, "error[too-few-ranks]", ranks=2, status=2)


if __name__ == "__main__":
    unittest.main()
