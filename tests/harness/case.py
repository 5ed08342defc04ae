"""A file test: a .chor program and the expectations in its comments."""
import codecs
import re
import shlex
import textwrap
from dataclasses import dataclass
from pathlib import Path

KEYS = ("ranks", "args", "options", "env", "engines", "project", "dump", "out", "order", "error", "fails", "stderr")
ENGINES = ("check", "sim", "eval", "mpi")
HEADER_LINE = re.compile(rf"^// ({'|'.join(KEYS)}): ?(.*?)\r?$", re.M)
OPEN_SET = re.compile(r"\blocations\s+\w+\s*=\s*\d+\s*\.\.\s*;")
FENCED_BLOCK = re.compile(r"^( *)```chor *\n(.*?)^\1```", re.M | re.S)


@dataclass
class Case:
    origin: Path
    source: bytes
    line: int | None = None  # where the block starts, if the origin is a page of the manual

    def __post_init__(self):
        wide = self.source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        self.text = self.source.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        self.header = HEADER_LINE.findall(self.text)

    @property
    def file_name(self):
        return self.origin.name if self.line is None else "job.chor"

    @property
    def has_open_set(self):
        """Without one, further ranks only stay idle."""
        return bool(OPEN_SET.search(self.text))

    @property
    def prints_a_form(self):
        return bool(self.lines("project") or self.lines("dump"))

    def lines(self, key):
        return [value for name, value in self.header if name == key]

    def words(self, key):
        return " ".join(self.lines(key)).split()

    def arguments(self, key):
        return shlex.split(" ".join(self.lines(key)))

    def header_fault(self):
        """Says why the header would test less than its author thinks, if it would."""
        runs = bool(self.lines("ranks"))
        engines = set(self.words("engines"))
        faults = {
            "the program has no header": not self.header,
            f"`engines` takes {', '.join(ENGINES)}": not engines <= set(ENGINES),
            "`ranks` takes numbers": runs and not re.fullmatch(r"[\d ]+", " ".join(self.words("ranks"))),
            "`order` takes `any`": self.words("order") not in ([], ["any"]),
            "`env` takes NAME=VALUE": any("=" not in word for word in self.arguments("env")),
            "`error` needs a code": any(not line.split() for line in self.lines("error")),
            "`error` and `fails` exclude each other": self.lines("error") and self.lines("fails"),
            "`project` and `ranks` exclude each other": runs and self.lines("project"),
            "`dump` excludes `ranks` and `project`": self.lines("dump") and (runs or self.lines("project")),
            "`options` are for sim and mpi": self.lines("options") and not {"sim", "mpi"} >= engines > set(),
            "`engines: check` and `ranks` exclude each other": runs and "check" in engines,
            "the program is never run: add `ranks`": not runs and (
                self.lines("fails") or self.lines("args") or engines - {"check"}
                or (self.lines("out") and not self.prints_a_form)),
        }
        return next((fault for fault, holds in faults.items() if holds), None)

    def rewrite(self, key, lines):
        """Keeps the lines at the end of the file, where their number moves no source position."""
        newline = b"\r\n" if b"\r\n" in self.source else b"\n"
        kept = re.sub(rf"^// {key}:.*\n?".encode(), b"", self.source, flags=re.M).rstrip(b"\r\n")
        added = [f"// {key}: {line}".rstrip().encode() for line in lines or [""]]
        self.origin.write_bytes(newline.join([kept, b"", *added, b""]))
        return Case(self.origin, self.origin.read_bytes())


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    return [Case(page, textwrap.dedent(block[2]).encode(), text.count("\n", 0, block.start()) + 1)
            for block in FENCED_BLOCK.finditer(text)]


def cases_in(path):
    """The tests in a .chor file, a Markdown page, or a folder of either.

    A file with no header is no test if another file names it. Otherwise its header is probably
    misspelt, so it stays in the list, and fails.
    """
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    programs = [Case(file, file.read_bytes()) for file in files if file.suffix == ".chor"]
    tests = [case for case in programs
             if case.header or not any(case.file_name in other.text for other in programs if other is not case)]
    return tests + [block for file in files if file.suffix == ".md" for block in blocks_of(file)]
