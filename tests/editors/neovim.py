"""Runs Lua in a headless Neovim that knows nothing of the user's set-up."""
import json
import os
import shutil
import unittest

from harness import launch

needs_neovim = unittest.skipUnless(shutil.which("nvim"), "Neovim is not installed")


def run_lua(folder, script, file):
    """Opens `file`, and gives what `script` returns."""
    (folder / "script.lua").write_text(script, encoding="utf-8")
    env = {f"XDG_{kind}_HOME": str(folder / "home") for kind in ("CONFIG", "DATA", "CACHE", "STATE")}
    outcome = launch.run(
        ["nvim", "--headless", "-n", "-u", "NORC", "--cmd", "lua vim.opt.rtp:prepend(vim.env.CHOR_VIM)", file,
         "-c", "lua io.stdout:write(vim.fn.json_encode(dofile('script.lua')))", "-c", "qall!"],
        cwd=folder, env=env | {"CHOR_VIM": str(launch.ROOT / "tools/editors/vim"),
                               "PATH": f"{launch.BIN}:{os.environ['PATH']}"})
    assert outcome.status == 0 and outcome.stdout, outcome
    return json.loads(outcome.stdout)
