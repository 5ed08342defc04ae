"""Every link within the manual leads to a file and a heading, and the README leads to every page."""
import re
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from harness.launch import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(page):
    """As GitHub makes them: lower case, no punctuation, and a number after one that repeats."""
    titles = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    counts = Counter(re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def links_of(page):
    """The file and the anchor of each link that has no scheme."""
    for target in re.findall(r"\]\(([^)\s]*)\)", re.sub(r"`[^`]*`", "", prose_of(page))):
        if not re.match(r"\w+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def broken_links(page):
    return [f"{file.name}#{anchor}" for file, anchor in links_of(page)
            if not file.exists() or (anchor and anchor not in anchors_of(file))]


class Links(unittest.TestCase):
    def test_every_link_resolves(self):
        self.assertEqual({}, {page.name: broken for page in PAGES if (broken := broken_links(page))})

    def test_the_readme_lists_every_page(self):
        listed = {file for file, _ in links_of(PAGES[0])}
        self.assertEqual([], [page.name for page in PAGES[1:] if page.resolve() not in listed])

    def test_a_missing_file_or_heading_is_found_and_code_is_no_link(self):
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder) / "page.md"
            page.write_text("# `~> _` and more\n[a](#-_-and-more) [b](page.md#less) [c](gone.md) `f[i](x)`\n"
                            "```\n# less\ng[j](y)\n```\n")
            self.assertEqual(["page.md#less", "gone.md#"], broken_links(page))


if __name__ == "__main__":
    unittest.main()
