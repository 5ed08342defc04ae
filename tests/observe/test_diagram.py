"""`lqc diagram`."""
import re
import unittest
from collections import Counter

from harness import launch
from observed import ObservedTest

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
# Mermaid 11.4.1 parses this back to the texts above. Try any change to it in Mermaid.
ESCAPED = """\
sequenceDiagram
  participant r0 as end
  participant r1 as loop
  r0->>r1: end."a#59; end #35; b"
  r0->>r1: end."#60;br/#62;#38;amp#59; #37;#37;{{init}}#37;#37;"
  r0->>r1: end."wrap#58; #36;#36;x#36;#36; #96;y#96;"
  r0->>r1: end."C#52;Container #64258;\u00b0 #182;\u00df"
  r0->>r1: end."style#58;#35;f#59;"
  r0->>r1: end."two#92;nlines \u03bb"
  r1->>r0: loop.(1 + 2)
"""

ENDLESS = "location A, B;\nchor main() { while {A, B}.true { A.1 ~> B; } }\n"

UNFOLDABLE = """\
locations World = 0..;
chor main() { for i in World.(0..1000) { let loc W = World.(World[i]); W.1 ~> World; } }
"""


class DiagramTest(ObservedTest):
    def draw(self, text, ranks, *options, status=0):
        return self.run_job(text, launch.BIN / "lqc", "diagram", "-n", ranks, *options, status=status)


class Text(DiagramTest):
    def test_the_readme_shows_what_is_printed(self):
        readme = (launch.ROOT / "README.md").read_text(encoding="utf-8")
        job, diagram = (re.search(rf"```{tag}\n(.*?)```", readme, re.S)[1] for tag in ("chor", "mermaid"))
        self.assertEqual(diagram, self.draw(job, 4).stdout)

    def test_an_exchange_is_drawn_by_its_addresses(self):
        job = ("locations World = 0..;\nchor main() {\n"
               "  on Team in teams(each World.(index(World) % 2)) { exchange(each Team.[(Team[0], 1)]); }\n}\n")
        self.assertEqual(["r2->>r0: exchange", "r3->>r1: exchange"], re.findall(r"r\d->>.*", self.draw(job, 4).stdout))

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

    def test_text_that_means_something_to_mermaid_is_escaped(self):
        self.assertEqual(ESCAPED, self.draw(AWKWARD_JOB, 2).stdout)

    def test_length_and_width_are_capped(self):
        lines = self.draw(UNFOLDABLE, 1000).stdout.splitlines()
        self.assertEqual("  participant r11 as 989 more ranks", [line for line in lines if "participant" in line][-1])
        self.assertEqual("  Note over r0,r11: the rest of the run is not shown", lines[-1])
        self.assertLess(len(lines), 250)
        words = Counter(line.split()[0] for line in lines)
        self.assertEqual(words["par"] + words["loop"], words["end"])


if __name__ == "__main__":
    unittest.main()
