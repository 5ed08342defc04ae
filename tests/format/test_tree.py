"""The apps and the library are formatted."""
import unittest

from harness.launch import BIN, ROOT, Outcome, run

FILES = [path.relative_to(ROOT) for folder in ("apps", "lib") for path in sorted((ROOT / folder).rglob("*.chor"))]


class Tree(unittest.TestCase):
    def test_lqc_fmt_would_change_nothing(self):
        outcome = run([BIN / "lqc", "fmt", "--check", *FILES], cwd=ROOT)
        self.assertEqual(Outcome(0, "", ""), outcome, "run: lqc fmt $(git ls-files 'apps/*.chor' 'lib/*.chor')")


if __name__ == "__main__":
    unittest.main()
