"""What `lqc fmt` does to files. The layout itself is in style_test.cpp."""
import os
import resource
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness.launch import BIN, Outcome, run

UNTIDY = 'fn f(){ // größe 😀\n"a\nb"}'
TIDY = 'fn f() {  // größe 😀\n  "a\nb"\n}\n'
QUIET = Outcome(0, "", "")


class Files(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, contents):
        path = self.folder / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def fmt(self, *words):
        return run([BIN / "lqc", "fmt", *words], cwd=self.folder)

    def test_only_untidy_files_are_written(self):
        untidy, tidy = self.write("a.chor", UNTIDY), self.write("b.chor", TIDY)
        os.utime(tidy, (1, 1))
        self.assertEqual(QUIET, self.fmt("a.chor", "b.chor"))
        self.assertEqual((TIDY.encode(), 1), (untidy.read_bytes(), tidy.stat().st_mtime))

    def test_check_lists_them_and_writes_nothing(self):
        untidy, _ = self.write("a.chor", UNTIDY), self.write("b.chor", TIDY)
        self.assertEqual(Outcome(1, "a.chor\n", ""), self.fmt("--check", "a.chor", "b.chor"))
        self.assertEqual(Outcome(1, "a.chor\n", ""), self.fmt("a.chor", "--check"))
        self.assertEqual(QUIET, self.fmt("--check", "b.chor"))
        self.assertEqual(UNTIDY.encode(), untidy.read_bytes())

    def test_a_bad_file_is_left_and_the_rest_are_done(self):
        for contents, message in [(b"fn f(){ 1 + }", "bad.chor:1:13: error[syntax]"),
                                  (b"fn f(){} // caf\xe9", "bad.chor:1:16: error[syntax]: byte 0xE9"),
                                  (b"const C:int=" + b"-" * 5000 + b"1;", "error[limit]"),
                                  (("fn f(){}" + " " * (9 << 20) + "fn g(){}").encode("utf-16"), "error[limit]")]:
            with self.subTest(message):
                bad, good = self.write("bad.chor", contents), self.write("good.chor", UNTIDY)
                outcome = self.fmt("bad.chor", "good.chor")
                self.assertEqual(2, outcome.status)
                self.assertIn(message, outcome.stderr)
                self.assertTrue(contents == bad.read_bytes())
                self.assertEqual(TIDY.encode(), good.read_bytes())

    def test_imports_and_types_do_not_matter(self):
        path = self.write("a.chor", 'import"absent.chor";fn f(){1+"a"}')
        self.assertEqual(QUIET, self.fmt("a.chor"))
        self.assertEqual('import "absent.chor";\nfn f() { 1 + "a" }\n', path.read_text())

    def test_what_is_not_a_file_is_refused(self):
        os.mkfifo(self.folder / "pipe")
        for name, message in [("absent.chor", "No such file"), (".", "Is a directory"), ("pipe", "Not a regular file")]:
            outcome = self.fmt(name)
            self.assertEqual(2, outcome.status)
            self.assertIn(f"{name}: error[unreadable-file]: cannot read this file: {message}", outcome.stderr)
        self.assertIn("error[usage]", self.fmt().stderr)

    def test_the_encoding_mark_and_line_ends_are_kept(self):
        for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
            for mark in ("", "\ufeff"):
                for end in ("\n", "\r\n", "\r"):
                    with self.subTest(encoding=encoding, mark=mark, end=end):
                        before, after = ((mark + text.replace("\n", end)).encode(encoding) for text in (UNTIDY, TIDY))
                        path = self.write("a.chor", before)
                        self.assertEqual(QUIET, self.fmt("a.chor"))
                        self.assertEqual(after, path.read_bytes())

    def test_mixed_line_ends_become_the_commonest(self):
        path = self.write("a.chor", "// a\n// b\r\n// c\r\n")
        self.assertEqual(QUIET, self.fmt("a.chor"))
        self.assertEqual(b"// a\r\n// b\r\n// c\r\n", path.read_bytes())

    def test_a_link_and_the_permissions_are_kept(self):
        path, link = self.write("a.chor", UNTIDY), self.folder / "link.chor"
        path.chmod(0o751)
        link.symlink_to("a.chor")
        self.assertEqual(QUIET, self.fmt("link.chor"))
        self.assertEqual((True, 0o751), (link.is_symlink(), path.stat().st_mode & 0o777))
        self.assertEqual(TIDY.encode(), path.read_bytes())

    def test_a_write_that_fails_leaves_the_old_file(self):
        def allow_ten_bytes():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

        path = self.write("a.chor", UNTIDY)
        outcome = subprocess.run([BIN / "lqc", "fmt", path], preexec_fn=allow_ten_bytes, capture_output=True, text=True)
        self.assertEqual(1, outcome.returncode)
        self.assertIn("File too large", outcome.stderr)
        self.assertEqual(([path], UNTIDY.encode()), (list(self.folder.iterdir()), path.read_bytes()))

    def test_standard_input_goes_to_standard_output(self):
        for text, status, printed in [(UNTIDY, 0, TIDY), (TIDY, 0, TIDY), ("fn", 2, "")]:
            outcome = subprocess.run([BIN / "lqc", "fmt", "-"], input=text.encode(), capture_output=True)
            self.assertEqual((status, printed.encode()), (outcome.returncode, outcome.stdout))


if __name__ == "__main__":
    unittest.main()
