"""`lqc lsp`, message by message."""
import os
import random
import tempfile
import unittest
from pathlib import Path

from client import Client, framed, position
from harness.launch import ROOT

PROGRAM = """\
location Root = 0;
/// The workers.
locations Pool = 1..;
/// How many.
param n: int = 8;
struct Book { title: string, price: int }
enum Shape { Dot, Disc(float) }
chor enum Maybe<X: chor> { No, Yes(X) }
extern pure fn root(inout v: [f32]);
fn shout(s: string) { print(s); }
/// Says it twice.
fn twice(s: string) { shout(s); shout(s); }
fn cost<T>(b: Book, t: T) -> int { var sum = []; push(&sum, b.price); len(sum) }
/// Marks it up.
fn *(b: Book, k: int) -> Book { var dear = b; dear *= 1; b * k }
chor pay<P: loc>(due: int@P) -> int@P on P { due }
chor main() {
  let loc W = Root.(Pool[n]) ~> Pool;
  let x = Root.1 ~> Pool;
  let Root.x = Root."😀" ; Root.twice(x);
  let part = each Pool.{ let y = x + index(Pool); y };
  var total = reduce(part, sum, Root);
  let later = chor() -> int@Root { total };
  total = pay(total);
  Root.{ total += cost(Book(title: "😀 {x}", price: 1), Shape::Disc(1.0)); };
  W.print(map([x], |k| k * 2));
  match Yes(x) { Yes(inner) => Root.print(inner), No => Root.print(0) }
}
"""
# A use, its declaration, and what hover says.
NAMES = [
    ("= ^Root.1", "location ^Root", "location Root\n```\n\nRank 0."),
    ("index(Pool^)", "locations ^Pool", "locations Pool = 1..\n```\n\nThe workers.\n\nRanks 1 to the last."),
    ("Pool[^n]", "param ^n", "param n: int = 8\n```\n\nHow many.\n\nKnown everywhere. Set with `--n`."),
    ("^W.print", "loc ^W", "let loc W\n```\n\nOne location in `Pool`, picked"),
    ("int@^P)", "<^P: loc>", "P: loc"),
    ("t: ^T)", "<^T>", "T: type"),
    ("= ^x + index", "let ^x = Root.1", "let x: int@{Root, Pool}\n```\n\nHeld by Root and Pool."),
    ('"😀" ; Root.twice(^x)', "let Root.^x", "let x: string@Root"),
    ("😀 {^x}", "let Root.^x", "This code runs at Root."),
    ("; ^y }", "let ^y", "let y: int\n```\n\nThis code runs on each member of Pool."),
    ("|k| ^k", "|^k|", "let k: int\n```\n\nThis code runs at W."),
    ("reduce(^part", "let ^part", "int@each Pool\n```\n\nPer-rank: each member of Pool has its own."),
    ("var ^total", "var ^total", "var total: int@Root"),
    ("^total = pay", "var ^total", "var total: int@Root"),
    ("^total +=", "var ^total", "var total: int@Root"),
    ("{ ^due }", "(^due:", "let due: int@P"),
    ("print(^inner)", "Yes(^inner)", "let inner: string@Root"),
    ("inout ^v", "inout ^v", "var v: [f32]"),
    ("&^sum", "var ^sum", "var sum: [int]\n```\n\nLocal to whichever"),
    ("Root.^twice", "fn ^twice", "io fn twice(s: string)\n```\n\nSays it twice.\n\nIt uses `shout`, so it runs at one"),
    ("+= ^cost", "fn ^cost", "\nfn cost<T>(b: Book, t: T) -> int\n```\n\nPure."),
    ("b ^* k", "fn ^*(", "fn *(b: Book, k: int) -> Book\n```\n\nMarks it up.\n\nPure."),
    ("dear ^*= 1", "fn ^*(", "fn *(b: Book, k: int)"),
    ("= ^pay", "chor ^pay", "chor pay<P: loc>(due: int@P) -> int@P on P\n```\n\nOnly `P` takes part"),
    ("b: ^Book", "struct ^Book", "struct Book { title: string, price: int }"),
    ("cost(^Book", "struct ^Book", "struct Book"),
    ("b.^price", "^price: int", "price: int\n```\n\nA field of `Book`."),
    ("Book(^title", "^title: string", "title: string"),
    ("^Shape::", "enum ^Shape", "enum Shape { Dot, Disc(float) }"),
    ("::^Disc", "^Disc(float)", "Shape::Disc(float)"),
    ("^No =>", "{ ^No,", "Maybe::No"),
    ("^index(", None, "io fn index(s: locs) -> int\n```\n\nThis rank's position in `s`."),
    ("^len(", None, "fn len<T>("),
    ("^map(", None, "Pure if the functions given to it are."),
    ("^reduce(", None, "reduce(x: T@each S, op, To) -> T@To"),
    ("part, ^sum", None, "A built-in reduction."),
]


class ServerTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="a b%é")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()
        self.job = self.uri("job.chor")
        self.client = Client()
        self.addCleanup(self.client.close)
        self.client.request("initialize", {"capabilities": {}})

    def uri(self, name):
        return (self.folder / name).as_uri()

    def codes(self, uri):
        return [diagnostic["code"] for diagnostic in self.client.diagnostics[uri]]


class Names(ServerTest):
    def assert_names_are_known(self, text):
        for use, declaration, words in NAMES:
            with self.subTest(use=use):
                at = position(text, use)
                self.assertIn(words, self.client.ask("hover", self.job, position=at)["contents"]["value"])
                found = self.client.ask("definition", self.job, position=at)
                self.assertEqual(declaration and (self.job, position(text, declaration)),
                                 found and (found["uri"], found["range"]["start"]))

    def test_in_a_correct_program(self):
        self.assertEqual([], self.client.edit(self.job, PROGRAM))
        self.assert_names_are_known(PROGRAM)
        for at in (position(PROGRAM, "ma^tch"), {"line": 2**40, "character": 2**40}):
            self.assertIsNone(self.client.ask("hover", self.job, position=at))

    def test_beside_errors_and_with_crlf(self):
        for mistake, code in (("Root.(1 + true);", "type-mismatch"), ("let z = Root.(1 + ;", "syntax")):
            text = PROGRAM.replace("  let part", f"  {mistake}\n  let part").replace("\n", "\r\n")
            self.client.edit(self.job, text)
            self.assertEqual([code], self.codes(self.job))
            self.assert_names_are_known(text)


class Diagnostics(ServerTest):
    def test_labels_notes_and_fixes(self):
        text = 'location A, B;\nchor main() {\n  A.print("😀"); let x = A.1;\n  B.print("😀{x}");\n}\n'
        [error] = self.client.edit(self.job, text)
        self.assertEqual({"start": position(text, "{^x}"), "end": position(text, "{x^}")}, error["range"])
        self.assertIn(2, [remark["location"]["range"]["start"]["line"] for remark in error["relatedInformation"]])
        [action] = self.client.ask("codeAction", self.job, range=error["range"])
        [edit] = action["edit"]["changes"][self.job]
        self.assertEqual((position(text, "A.1^;"), " ~> B"), (edit["range"]["end"], edit["newText"][-5:]))
        top = position(text, "^location")
        self.assertEqual([], self.client.ask("codeAction", self.job, range={"start": top, "end": top}))
        self.assertEqual([], self.client.ask("codeAction", self.job, range=error["range"], context={"only": ["x"]}))
        [error] = self.client.edit(self.job, "location A, B;\nchor main() { {A, B}.random(); }")
        self.assertIn("\nnote: ranks that disagree", error["message"])

    def test_projection_is_checked_in_a_buffer_with_no_file(self):
        self.client.edit("untitled:1", "location A, B;\nchor main() { if A.(random() < 0.5) { A.1 ~> B; } }")
        self.assertEqual(["unknown-choice"], self.codes("untitled:1"))

    def test_an_import_is_read_from_its_buffer_or_else_from_disk(self):
        (self.folder / "part.chor").write_text("chor one() -> int@A { A.true }\n")
        (self.folder / "link.chor").symlink_to("part.chor")
        (self.folder / "middle.chor").write_text('import "link.chor";\n')
        part, text = self.uri("part.chor"), 'location A;\nimport "middle.chor";\nchor main() { one(); }\n'
        [pointer] = self.client.edit(self.job, text)
        self.assertEqual(position(text, "^import"), pointer["range"]["start"])
        self.assertEqual(part, pointer["relatedInformation"][0]["location"]["uri"])
        self.assertEqual(["type-mismatch"], self.codes(part))
        for use, uri in (("^one()", part), ("mid^dle", self.uri("middle.chor"))):
            self.assertEqual(uri, self.client.ask("definition", self.job, position=position(text, use))["uri"])

        # By itself the part would lack `A`.
        mended = "chor one() -> int@A { A.1 }\n"
        self.assertEqual([], self.client.edit(part, mended))
        self.assertEqual([[]] * 3, list(self.client.diagnostics.values()))
        self.assertEqual(self.job, self.client.ask("definition", part, position=position(mended, "^A.1"))["uri"])

        self.client.notify("textDocument/didClose", {"textDocument": {"uri": part}})
        self.assertEqual(1, len(self.client.await_diagnostics(self.job)))
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.job}})
        self.client.await_diagnostics(self.job)
        self.assertEqual([[]] * 3, list(self.client.diagnostics.values()))

    def test_a_save_rereads_the_disk(self):
        self.client.edit(self.job, 'import "later.chor";')
        self.assertEqual(["unreadable-file"], self.codes(self.job))
        (self.folder / "later.chor").write_text("")
        self.client.notify("textDocument/didSave", {"textDocument": {"uri": self.job}})
        self.assertEqual([], self.client.await_diagnostics(self.job))

    def test_files_that_import_each_other_report_once(self):
        self.client.edit(self.uri("a.chor"), 'import "job.chor";')
        self.client.edit(self.job, 'import "a.chor"; const C: int = true;')
        self.assertEqual(["type-mismatch"], self.codes(self.job))

    def test_a_pipe_is_not_read(self):
        os.mkfifo(self.folder / "pipe")
        [error] = self.client.edit(self.job, 'import "pipe";')
        self.assertIn("Not a regular file", error["message"])


class ByteOrderMark(ServerTest):
    def test_a_mark_that_the_client_sends_is_a_column(self):
        text = "\ufefffn one() -> int { 1 } fn two() -> int { one() + missing }\nconst C: int = absent;"
        starts = [problem["range"]["start"] for problem in self.client.edit(self.job, text)]
        self.assertEqual([position(text, "^missing"), position(text, "^absent")], starts)
        found = self.client.ask("definition", self.job, position=position(text, "{ one^()"))
        self.assertEqual({"start": position(text, "fn ^one"), "end": position(text, "fn one^")}, found["range"])

    def test_a_mark_in_a_file_that_is_not_open_is_none(self):
        (self.folder / "part.chor").write_text("fn one() -> int { 1 }", encoding="utf-8-sig")
        text = 'import "part.chor"; const C: int = one();'
        self.client.edit(self.job, text)
        found = self.client.ask("definition", self.job, position=position(text, "^one"))
        self.assertEqual({"line": 0, "character": 3}, found["range"]["start"])


class Formatting(ServerTest):
    def edits(self, text):
        self.client.edit(self.job, text)
        edits = self.client.ask("formatting", self.job, options={"tabSize": 8, "insertSpaces": False})
        return [(*(tuple(edit["range"][end][key] for key in ("line", "character")) for end in ("start", "end")),
                 edit["newText"]) for edit in edits]

    def test_the_lines_that_change_are_replaced(self):
        self.assertEqual([((1, 0), (2, 0), "fn f() { 1 }\r\n")], self.edits("// a\r\nfn f(){1}\r\n// b\r\n"))
        self.assertEqual([((0, 0), (0, 13), '\ufefffn f() { "😀" }\n')], self.edits('\ufefffn f(){"😀"}'))
        self.assertEqual([((2, 0), (3, 0), "")], self.edits("// a\n\n\n// b\n"))

    def test_a_tidy_or_broken_document_is_left(self):
        self.assertEqual([], self.edits("fn f() { 1 }\n"))
        self.assertEqual([], self.edits("fn f(){ 1 + }"))


class Robustness(ServerTest):
    def test_malformed_messages_are_refused_and_the_next_is_served(self):
        for data, code in [(framed(b"{"), -32700), (framed(b'"\xff"'), -32700), (framed(b"[1]"), -32600),
                           (framed(b"[" * 100_000 + b"]" * 100_000), -32600), (framed(b'{"id": 1}'), -32600),
                           (framed(b'{"id": [], "method": "shutdown"}'), -32600),
                           (b"Content-Length: -1\r\n\r\n{}", -32700), (b"Nonsense\r\n\r\n", -32700),
                           (b"Content-Length: 99999999999\r\n\r\n", -32700)]:
            with self.subTest(data=data[:40]):
                self.client.write(data)
                self.assertEqual(-32601, self.client.request("unheard")["error"]["code"])
                self.assertEqual(code, self.client.others.pop()["error"]["code"])
        for params in (None, [], {"textDocument": {"uri": 1}, "position": {"line": 0, "character": 0}},
                       {"textDocument": {"uri": self.job}, "position": {"line": -1, "character": 0}}):
            self.assertEqual(-32602, self.client.request("textDocument/hover", params)["error"]["code"])
            self.client.notify("textDocument/didChange", params)
        self.assertIsNone(self.client.ask("hover", self.job, position={"line": 0, "character": 0}))
        self.assertEqual(["window/logMessage"] * 4, [message["method"] for message in self.client.others])

    def test_a_message_may_come_in_pieces_with_other_headers(self):
        for byte in b"content-type: x\r\n" + framed(b'{"id": 7, "method": "shutdown"}').lower():
            self.client.write(bytes([byte]))
        self.assertEqual({"jsonrpc": "2.0", "id": 7, "result": None}, self.client.read_until(bool))

    def test_the_life_cycle(self):
        early = Client()
        self.assertEqual(-32002, early.request("shutdown")["error"]["code"])
        early.notify("exit")
        self.assertEqual(1, early.close())
        self.client.request("shutdown")
        self.assertEqual(-32600, self.client.request("textDocument/hover")["error"]["code"])
        self.client.notify("exit")
        self.assertEqual(0, self.client.process.wait(20))

    def test_half_typed_text(self):
        chance = random.Random(1)
        texts = [PROGRAM] * 5 + [file.read_text() for file in sorted((ROOT / "apps").glob("*.chor"))]
        for _ in range(int(os.environ.get("LQC_EDITS", 150))):
            text = chance.choice(texts)
            cut = chance.randrange(len(text))
            text = text[:cut] + text[cut + chance.choice((1, 2, 5, 20, 100, len(text))):]
            self.client.edit(self.job, text)
            for _ in range(5):
                at = {"line": chance.randrange(text.count("\n") + 2), "character": chance.randrange(40)}
                self.client.ask("hover", self.job, position=at)
        self.assertEqual([], self.client.others)

    def test_the_deepest_nesting(self):
        for depth, codes in ((990, []), (5000, ["limit"])):
            self.client.edit(self.job, "const C: int = " + "-" * depth + "1;")
            self.assertEqual(codes, self.codes(self.job))


if __name__ == "__main__":
    unittest.main()
