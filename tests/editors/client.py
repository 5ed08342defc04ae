"""A small client of `lqc lsp`."""
import json
import subprocess

from harness.launch import BIN


def framed(body):
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def position(text, marked):
    """Of the `^` in `marked`, a piece of `text`."""
    before = text[:text.index(marked.replace("^", "")) + marked.index("^")].split("\n")
    return {"line": len(before) - 1, "character": len(before[-1].encode("utf-16-le")) // 2}


class Client:
    def __init__(self):
        self.process = subprocess.Popen([BIN / "lqc", "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.opened = set()
        self.diagnostics = {}
        self.others = []  # What was neither an awaited reply nor diagnostics.

    def close(self):
        self.process.communicate(timeout=20)
        return self.process.returncode

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def notify(self, method, params=None, **more):
        self.write(framed(json.dumps({"jsonrpc": "2.0", "method": method, "params": params} | more).encode()))

    def read_until(self, is_awaited):
        while True:
            header = self.process.stdout.readline() + self.process.stdout.readline()
            assert header, f"the server ended with status {self.process.wait()}"
            message = json.loads(self.process.stdout.read(int(header.split()[1])))
            if message.get("method") == "textDocument/publishDiagnostics":
                self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
            elif not is_awaited(message):
                self.others.append(message)
            if is_awaited(message):
                return message

    def request(self, method, params=None):
        self.notify(method, params, id="awaited")
        return self.read_until(lambda message: message.get("id") == "awaited")

    def ask(self, method, uri, **params):
        return self.request(f"textDocument/{method}", {"textDocument": {"uri": uri}} | params)["result"]

    def edit(self, uri, text):
        """Opens or changes a document, and gives its diagnostics once all that were due have come."""
        if uri in self.opened:
            self.notify("textDocument/didChange", {"textDocument": {"uri": uri}, "contentChanges": [{"text": text}]})
        else:
            self.notify("textDocument/didOpen", {"textDocument": {"uri": uri, "text": text}})
            self.opened.add(uri)
        return self.await_diagnostics(uri)

    def await_diagnostics(self, uri):
        self.read_until(lambda message: message.get("params", {}).get("uri") == uri)
        self.request("$/nothing")
        return self.diagnostics[uri]
