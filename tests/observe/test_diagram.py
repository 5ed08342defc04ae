"""`lqc diagram`, and what Mermaid's own parser makes of its output."""
import json
import re
import shutil
import tarfile
import tempfile
import unittest
from pathlib import Path

from harness import launch
from observed import ObservedTest

MERMAID = "11.4.1"
OLDEST_NODE = 18

EVERYTHING = """\
location Root = 0;
locations Pool = 1..;
chor idle() on Pool { }
chor tell(x: int@Root) -> int@{Root, Pool} { x ~> Pool }
chor main() {
  let loc W = Root.(Pool[1]) ~> Pool;
  for i in {Root, Pool}.(0..50) {
    for j in {Root, Pool}.(0..3) { Root.(i + j) ~> W; }
    let told = tell(Root.i);
  }
  idle();
  select Root[left] ~> W;
  let ring = rotate(each Pool.1, -1);
  let line = shift(ring, 2, 0);
  let all = reduce(line, max, Pool);
  let done = farm(Root.[1, 2], Pool, Root.(|x: int| x));
  Root.print("printed");
}
"""

AWKWARD = ['"a; end # b"', '"<br/>&amp; %%{{init}}%%"', '"wrap: $$x$$ `y`"', '"C4Container \ufb02\u00b0 \u00b6\u00df"',
           '"style:#f;"', '"two\\nlines \u03bb"']
AWKWARD_JOB = ("location end, loop;\nchor main() {\n" + "".join(f"  end.{text} ~> loop;\n" for text in AWKWARD)
               + "  loop.(1 +\n\t2) ~> end;\n}\n")

ENDLESS = "location A, B;\nchor main() { while {A, B}.true { A.1 ~> B; } }\n"

UNFOLDABLE = """\
locations World = 0..;
chor main() { for i in World.(0..1000) { let loc W = World.(World[i]); W.1 ~> World; } }
"""


def fetch_mermaid():
    """Mermaid's package has a build with all that it depends on, so nothing else is fetched."""
    if not (shutil.which("node") and shutil.which("npm")):
        raise unittest.SkipTest("Mermaid's parser needs node and npm")
    if int(launch.run(["node", "--version"]).stdout.lstrip("v").split(".")[0]) < OLDEST_NODE:
        raise unittest.SkipTest(f"Mermaid's parser needs node {OLDEST_NODE}")
    home = launch.BIN.parent / f"tests/mermaid-{MERMAID}"
    if not home.exists():
        with tempfile.TemporaryDirectory(dir=home.parent) as scratch:
            packed = launch.run(["npm", "pack", f"mermaid@{MERMAID}"], cwd=scratch, seconds=180)
            if packed.status != 0:
                raise RuntimeError(f"npm could not fetch Mermaid: {packed.stderr}")
            with tarfile.open(Path(scratch, f"mermaid-{MERMAID}.tgz")) as archive:
                archive.extractall(scratch, (file for file in archive if re.fullmatch(
                    r"package/dist/(chunks/mermaid\.esm\.min/[\w-]+|mermaid\.esm\.min)\.mjs", file.name)))
            Path(scratch, "package/dist").rename(home)
    return home / "mermaid.esm.min.mjs"


class DiagramTest(ObservedTest):
    def draw(self, text, ranks, *options, status=0):
        return self.run_job(text, launch.BIN / "lqc", "diagram", "-n", ranks, *options, status=status)


class Text(DiagramTest):
    def test_the_readme_shows_what_is_printed(self):
        readme = (launch.ROOT / "README.md").read_text(encoding="utf-8")
        job, diagram = (re.search(rf"```{tag}\n(.*?)```", readme, re.S)[1] for tag in ("chor", "mermaid"))
        self.assertEqual(diagram, self.draw(job, 4).stdout)

    def test_every_form_is_drawn_and_repeats_are_folded(self):
        outcome = self.draw(EVERYTHING, 4)
        self.assertEqual("printed\n", outcome.stderr)
        self.assertEqual("""\
sequenceDiagram
  participant r0 as Root
  participant r1 as Pool (rank 1)
  participant r2 as Pool (rank 2)
  participant r3 as Pool (rank 3)
  par multicast
    r0->>r1: Root.(Pool[1])
    r0->>r2: Root.(Pool[1])
    r0->>r3: Root.(Pool[1])
  end
  Note over r0,r3: pick W = Pool (rank 2)
  loop 50 times
    loop 3 times
      r0->>r2: Root.(i + j)
    end
    Note over r0,r3: barrier at tell(Root.i)
    par multicast
      r0->>r1: x
      r0->>r2: x
      r0->>r3: x
    end
  end
  Note over r1,r3: barrier of Pool at idle()
  r0->>r2: select left
  r1->>r3: rotate
  r2->>r1: rotate
  r3->>r2: rotate
  r1->>r3: shift
  Note over r1,r3: reduce (max) over Pool to Pool
  r0->>r1: farm tasks
  r0->>r2: farm tasks
  r0->>r3: farm tasks
  r1-->>r0: results
  r2-->>r0: results
  r3-->>r0: results
""", outcome.stdout)
        self.assertNotIn("barrier", self.draw(EVERYTHING, 4, "--sync=relaxed").stdout)

    def test_an_endless_program_is_stopped(self):
        self.assertRegex(self.draw(ENDLESS, 2).stdout,
                         r"loop \d+ times\n    r0->>r1: A.1\n  end\n  Note over r0,r1: the rest .* not shown\n$")

    def test_a_failure_ends_the_diagram(self):
        outcome = self.draw('location A, B;\nchor main() { A.1 ~> B; B.assert(false, "no; more"); }', 2, status=1)
        self.assertRegex(outcome.stdout, r"r0->>r1: A.1\n  Note over r1: fails with .*no#59; more\n$")
        self.assertIn("error: rank 1 (B): ", outcome.stderr)


class Parsed(DiagramTest):
    @classmethod
    def setUpClass(cls):
        cls.mermaid = fetch_mermaid()

    def run_parser(self, diagram):
        return launch.run(["node", Path(__file__).with_name("parse.mjs"), self.mermaid, diagram])

    def parse(self, diagram):
        outcome = self.run_parser(diagram)
        self.assertEqual(0, outcome.status, outcome.stderr[-2000:])
        parsed = json.loads(outcome.stdout)
        self.assertEqual("sequence", parsed["type"])
        # This is how Mermaid holds an entity until it renders.
        labels = [re.sub("\ufb02\u00b0\u00b0(\\d+)\u00b6\u00df", lambda entity: chr(int(entity[1])), label)
                  for label in parsed["labels"]]
        return parsed["participants"], labels

    def test_the_parser_can_refuse(self):
        self.assertIn("Parse error", self.run_parser("sequenceDiagram\n  a->>b: x; end\n").stderr)

    def test_every_form_parses(self):
        self.assertIn("50 times", self.parse(self.draw(EVERYTHING, 4).stdout)[1])

    def test_text_stays_text(self):
        self.assertEqual((["end", "loop"], [f"end.{text}" for text in AWKWARD] + ["loop.(1 + 2)"]),
                         self.parse(self.draw(AWKWARD_JOB, 2).stdout))

    def test_length_and_width_are_capped(self):
        diagram = self.draw(UNFOLDABLE, 1000).stdout
        participants, labels = self.parse(diagram)
        self.assertEqual((12, "989 more ranks"), (len(participants), participants[-1]))
        self.assertEqual("the rest of the run is not shown", labels[-1])
        self.assertLess(diagram.count("\n"), 250)


if __name__ == "__main__":
    unittest.main()
