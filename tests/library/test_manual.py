"""The library's reference describes all of its public names, and no others."""
import re
import unittest

from harness import launch

SOURCE = "".join(path.read_text() for path in sorted((launch.ROOT / "lib/library/chor").glob("*.chor")))
PAGE = (launch.ROOT / "docs/library.md").read_text()
# What stands in backquotes in the first column of a table.
ENTRIES = [entry for cell in re.findall(r"^\| (`.*?) \|", PAGE, re.M) for entry in re.findall(r"`(.*?)`", cell)]


def arity(parameters):
    """Commas inside a parameter's type separate nothing."""
    while (flat := re.sub(r"\([^()]*\)|<[^<>]*>", "", parameters.replace("->", ""))) != parameters:
        parameters = flat
    return len(parameters.split(",")) if parameters else 0


def parameters_at(text, start):
    depth = 0
    for at in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[at], 0)
        if depth == 0:
            return text[start + 1:at]
    raise ValueError(text)


def functions(pattern, text):
    return {(found[1], arity(parameters_at(text, found.end() - 1))) for found in re.finditer(pattern, text, re.M)}


class Manual(unittest.TestCase):
    def test_functions(self):
        declared = functions(r'^(?:extern "builtin" (?:pure )?)?fn ([a-z]\w*)(?:<.*?>)?\(', SOURCE)
        self.assertIn(("fold", 3), declared)
        self.assertEqual(declared, functions(r"^([a-z]\w*)(?:::<\w+>)?\(", "\n".join(ENTRIES)))

    def test_types_and_constants(self):
        declared = set(re.findall(r"^(?:struct|enum|const) ([A-Z]\w*)", SOURCE, re.M))
        self.assertIn("Map", declared)
        self.assertEqual(declared, set(re.findall(r"^[A-Z]\w*", "\n".join(ENTRIES), re.M)))


if __name__ == "__main__":
    unittest.main()
