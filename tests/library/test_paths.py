"""A leading `~/`, and the imports of a job that is run through a symbolic link."""
import unittest

from harness import launch
from job_test import JobTest


class Home(JobTest):
    def test_every_file_function_expands_it(self):
        home = self.folder / "h[o]me"
        home.mkdir()
        printed = self.printed('''Root.{
            create_dir("~/out/deep");
            write_text("~/out/a.csv", "x\\n1\\n");
            append_text("~/out/a.csv", "2\\n");
            write_npy("~/out/b.npy", [1.5]);
            print("{len(read_csv("~/out/a.csv"))} {read_npy::<float>("~/out/b.npy")} {file_size("~/out/a.csv")}");
            remove_file("~/out/b.npy");
            print("{is_dir("~")} {is_file("~/out/b.npy")}");
            print(glob("~/out/*.csv") + list_dir("~/out"));
            create_dir("./~/x");
            write_text("~a", "");
            };''', env={"HOME": str(home)})
        self.assertEqual(["2 [1.5] 6", "true false", f'["{home}/out/a.csv", "{home}/out/a.csv", "{home}/out/deep"]'],
                         printed)
        self.assertEqual(["x"], [path.name for path in (self.folder / "~").iterdir()])
        self.assertTrue((self.folder / "~a").is_file())


class Links(JobTest):
    def setUp(self):
        super().setUp()
        for name, text in {"real/job.chor": 'import "a.chor"; import "b.chor"; location A;\n'
                                            'chor main() { A.print("{a()} {b()}"); }',
                           "real/a.chor": 'fn a() -> string { "real" }',
                           "real/b.chor": 'import "c.chor"; fn b() -> string { c() }',
                           "real/c.chor": 'fn c() -> string { "real" }',
                           "bin/a.chor": 'fn a() -> string { "linked" }'}.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(text)
        (self.folder / "bin/job.chor").symlink_to("../real/job.chor")

    def test_imports_are_beside_the_link_or_else_the_real_file(self):
        for tool in ([launch.BIN / "lqc", "sim"], [*launch.mpirun(2), launch.BIN / "lqc-run"]):
            self.assertEqual(launch.Outcome(0, "linked real\n", ""), launch.run([*tool, "bin/job.chor"], self.folder))

    def test_an_import_in_neither_place_is_reported(self):
        (self.folder / "real/b.chor").unlink()
        self.assertIn("cannot read `bin/b.chor`",
                      launch.run([launch.BIN / "lqc", "check", "bin/job.chor"], self.folder).stderr)


if __name__ == "__main__":
    unittest.main()
