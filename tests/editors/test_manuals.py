"""`lqc explain` and the man pages."""
import os
import pty
import re
import shutil
import subprocess
import unittest

from harness.launch import BIN, ROOT, run

PAGES = {tool: ROOT / f"tools/man/{tool}.1" for tool in ("lqc", "lqc-run")}


def explain(*words):
    return run([BIN / "lqc", "explain", *words])


class Explain(unittest.TestCase):
    def test_every_code_is_listed_and_explained(self):
        codes = set(re.findall(r'^LQC_CODE\(\w+, "([\w-]+)"\)', (ROOT / "lib/support/codes.def").read_text(), re.M))
        listed = {line.split()[0] for line in explain().stdout.splitlines()}
        self.assertLessEqual(codes | {"usage", "disagreement"}, listed)
        for code in listed:
            self.assertRegex(explain(code).stdout, rf"\Aerror\[{code}\]\n\n\S.{{40}}")

    def test_a_section_is_laid_out_for_a_terminal(self):
        text = explain("error[not-held]:").stdout
        self.assertIn("\n\n    location Alice, Bob;\n\n    chor main() {\n", text)
        self.assertNotRegex(text, "```|// error:|##")

    def test_an_unknown_code_is_wrong_usage(self):
        for word, advice in (("not_hold", "did you mean `not-held`?"), ("zzz", "`lqc explain` lists them")):
            outcome = explain(word)
            self.assertEqual((2, ""), (outcome.status, outcome.stdout))
            self.assertIn(advice, outcome.stderr)

    def test_only_a_terminal_is_pointed_to_it(self):
        command = [BIN / "lqc", "check", ROOT / "absent.chor"]
        master, terminal = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, terminal)
        subprocess.run(command, stderr=terminal, check=False)
        shown = b""
        os.write(terminal, b"\0")
        while not shown.endswith(b"\0"):
            shown += os.read(master, 4096)
        self.assertIn(b"`lqc explain unreadable-file`", shown)
        self.assertNotIn("explain", run(command).stderr)


class ManPages(unittest.TestCase):
    def test_they_have_every_command_and_option_of_help(self):
        commands = re.findall(r"^  (\w+) ", run([BIN / "lqc", "--help"]).stdout.partition("Subcommands:")[2], re.M)
        self.assertIn("check", commands)
        for tool, *words in [["lqc"], ["lqc-run"], *(["lqc", command] for command in commands)]:
            with self.subTest(tool=tool, words=words):
                heads = " ".join(re.findall(r"^\.TP\n(.*)", PAGES[tool].read_text(), re.M))
                described = set(re.findall(r"[\w-]+", re.sub(r"\\f[BIR]", " ", heads).replace("\\-", "-")))
                rows = re.findall(r"^  (-\S+)", run([BIN / tool, *words, "--help"]).stdout, re.M)
                options = set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", " ".join(rows)))
                self.assertIn("--help", options)
                self.assertEqual(set(), (options | set(words)) - described)

    @unittest.skipUnless(shutil.which("mandoc"), "mandoc is not installed")
    def test_mandoc_finds_no_fault(self):
        outcome = run(["mandoc", "-T", "lint", "-W", "warning", *PAGES.values()])
        self.assertEqual((0, ""), (outcome.status, outcome.stdout + outcome.stderr))


if __name__ == "__main__":
    unittest.main()
