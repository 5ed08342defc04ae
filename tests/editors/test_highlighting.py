"""The TextMate grammar and the Vim syntax colour one sample alike, and know the lexer's reserved words."""
import json
import re
import tempfile
import unittest
from pathlib import Path

import textmate
from harness.launch import ROOT
from neovim import needs_neovim, run_lua

VSCODE = ROOT / "tools/editors/vscode"
RESERVED = set(re.findall(r'\{"([a-z]+)", \w+\}', (ROOT / "lib/syntax/token.cpp").read_text()))

# Under each line: keyword, boolean, type, function, operator, number, string, escape, hole, comment, doc.
SAMPLE = r'''
/// Doc "x"
ddddddddddd
//// not doc
cccccccccccc
locations Pool = 2..0x1F; // if
kkkkkkkkk tttt   n  nnnn  ccccc
chor pay<C: loc>(x: f32@C) on {C, S} {
kkkk fff t  kkk     tttot  kk  t  t
chor enum List { Nil }
kkkk kkkk tttt   ttt
let on = x2 from A ~> B; let from = left + io;
kkk         kkkk t oo t  kkk
select A[left] ~> B; on Pool { if on { f(true) } }
kkkkkk t kkkk  oo t  kk tttt   kk        bbbb
on Row in teams(x) { exchange(y) }
kk ttt kk fffff      ffffffff
extern "m" pure fn größe(f: io fn(int));
kkkkkk sss kkkk kk fffff    kk kk ttt
reduce(each P.1_0.5e-3, sum, reduced, iffy)
ffffff kkkk t nnnnnnnn
"a\n{{{x + 1:>8.3f} if \u{e9}\" // }}" if
sseeeeh    nhhhhhhhsssseeeeeeeessssees kk
"{f("q") + if c { 1 } else { T::U }}!" if
sh  sss    kk     n   kkkk   t  t  hss kk
/* a /* nested */ "still
cccccccccccccccccccccccc
if */ "two
ccccc ssss
lines" if
ssssss kk
'''.strip("\n").split("\n")
CODE, COLOURS = SAMPLE[::2], SAMPLE[1::2]


class Highlighter:
    maxDiff = None

    def test_the_sample(self):
        self.assertEqual(list(zip(CODE, COLOURS)), list(zip(CODE, self.colours(CODE))))

    def test_exactly_the_reserved_words_are_always_keywords(self):
        self.assertIn("while", RESERVED)
        words = sorted(RESERVED | set(re.findall(r"[a-z]+", self.SOURCE.read_text())))
        colours = self.colours(words)
        self.assertEqual(RESERVED, {word for word, colour in zip(words, colours) if colour[:1] in ("k", "b")})


class TextMate(Highlighter, unittest.TestCase):
    SOURCE = VSCODE / "chor.tmLanguage.json"
    LETTERS = {"comment.line.doc": "d", "comment": "c", "keyword.operator": "o", "keyword": "k", "storage": "k",
               "constant.language": "b", "constant.numeric": "n", "constant.character": "e", "string": "s",
               "support.type": "t", "entity.name.type": "t", "support.function": "f", "entity.name.function": "f",
               "punctuation": "h", "": " "}

    def colours(self, lines):
        def letter(scope):
            return next(letter for prefix, letter in self.LETTERS.items() if scope.startswith(prefix))
        grammar = json.loads(self.SOURCE.read_text())
        return ["".join(map(letter, line)).rstrip() for line in textmate.scopes("\n".join(lines), grammar)]

    def test_the_extension_names_its_files(self):
        contributes = json.loads((VSCODE / "package.json").read_text())["contributes"]
        [language], [grammar] = contributes["languages"], contributes["grammars"]
        self.assertEqual(language["id"], grammar["language"])
        self.assertEqual(grammar["scopeName"], json.loads((VSCODE / grammar["path"]).read_text())["scopeName"])
        self.assertIn("comments", json.loads((VSCODE / language["configuration"]).read_text()))


@needs_neovim
class Vim(Highlighter, unittest.TestCase):
    SOURCE = ROOT / "tools/editors/vim/syntax/chor.vim"
    LETTERS = {"SpecialComment": "d", "Comment": "c", "Operator": "o", "Keyword": "k", "Boolean": "b", "Number": "n",
               "SpecialChar": "e", "String": "s", "Type": "t", "Function": "f", "Delimiter": "h"}
    GROUPS = """
        local lines = {}
        for row, line in ipairs(vim.fn.getline(1, '$')) do
          lines[row] = {}
          for column in line:gmatch('()[^\\128-\\191]') do
            table.insert(lines[row], vim.fn.synIDattr(vim.fn.synID(row, column, 1), 'name'))
          end
        end
        return lines"""

    def colours(self, lines):
        links = dict(re.findall(r"^highlight default link (\w+) (\w+)", self.SOURCE.read_text(), re.M))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "sample.chor").write_text("\n".join(lines), encoding="utf-8")
            groups = run_lua(Path(folder), self.GROUPS, "sample.chor")
        return ["".join(self.LETTERS.get(links.get(group), " ") for group in line).rstrip() for line in groups]


if __name__ == "__main__":
    unittest.main()
