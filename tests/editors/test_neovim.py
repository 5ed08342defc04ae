"""An editing session in a real client, which is set up as the manual says."""
import re
import tempfile
import unittest
from pathlib import Path

from harness.launch import ROOT
from neovim import needs_neovim, run_lua

JOB = 'import "places.chor";\nchor main() {\n  A.print("😀é"); let x = A.1;\n  B.print("😀é {x}");\n}\n'
SESSION = """
local seen = {}
local function await_errors(count)
  assert(vim.wait(20000, function() return #vim.diagnostic.get(0) == count end, 5), 'no diagnostics')
  return vim.diagnostic.get(0)
end
vim.cmd('edit job.chor')
local first = await_errors(1)[1]
seen.error = {first.code or first.user_data.lsp.code, first.lnum, first.col}

vim.api.nvim_win_set_cursor(0, {first.lnum + 1, first.col})
for _, reply in pairs(vim.lsp.buf_request_sync(0, 'textDocument/hover', vim.lsp.util.make_position_params(), 20000)) do
  seen.hover = reply.result.contents.value
end

vim.ui.select = function(actions, _, choose) choose(actions[1]) end
vim.lsp.buf.code_action()
await_errors(0)
seen.fixed = vim.fn.getline(3)

vim.api.nvim_buf_set_lines(0, 4, 4, true, {'  let = '})
seen.typed = await_errors(1)[1].lnum

vim.o.hidden = true
vim.api.nvim_win_set_cursor(0, {4, 2})
vim.lsp.buf.definition()
assert(vim.wait(20000, function() return vim.fn.expand('%:t') == 'places.chor' end, 5), 'no jump')
seen.definition = vim.api.nvim_win_get_cursor(0)
return seen
"""


@needs_neovim
class Neovim(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="a b é")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "job.chor").write_bytes(JOB.replace("\n", "\r\n").encode())
        (self.folder / "places.chor").write_text("location A, B;\n")

    def test_an_error_is_shown_explained_and_fixed(self):
        [set_up] = re.findall(r"```lua\n(.*?)```", (ROOT / "docs/editors.md").read_text(), re.S)
        seen = run_lua(self.folder, set_up + SESSION, "notes.txt")
        self.assertEqual(["not-held", 3, len('  B.print("😀é {'.encode())], seen["error"])
        self.assertIn("let x: int@A\n```\n\nHeld by A.", seen["hover"])
        self.assertEqual('  A.print("😀é"); let x = A.1 ~> B;', seen["fixed"])
        self.assertEqual(4, seen["typed"])
        self.assertEqual([1, 12], seen["definition"])

    def test_make_fills_the_quickfix_list(self):
        script = "vim.fn.execute('silent make!') return vim.tbl_map(function(e) return e.lnum end, vim.fn.getqflist())"
        self.assertEqual([4], run_lua(self.folder, script, "job.chor"))


if __name__ == "__main__":
    unittest.main()
