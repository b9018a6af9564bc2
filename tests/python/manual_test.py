"""The Python of the README and of docs/python.md works, and so does all of the tutorial."""
import os
import re

from harness import BIN, ROOT
from support import PackageTest


def examples_of(page):
    return "".join(re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S))


class ManualTest(PackageTest):
    def test_the_readme(self):
        self.schurvec("generate", "communities", "--output", "task")
        self.assertRegex(self.python(examples_of("README.md")).stdout, r"0\.\d+")

    def test_the_page(self):
        self.python(examples_of("docs/python.md").replace("localhost:50051", self.serve().address))
        self.assertIn("monday.npz", self.files())

    def follow_tutorial(self):
        """Returns what each step printed, once that has the layout that the page shows."""
        page = (ROOT / "docs/tutorial.md").read_text()
        page = page.replace("localhost:50051", self.serve("--data-dir", "store").address)
        self.environment["PATH"] = f"{BIN}:{os.environ['PATH']}"
        printed = []
        for language, code, shown in re.findall(r"^```(\w+)\n(.*?)^```\n(?:```text\n(.*?)^```)?",
                                                page, re.M | re.S):
            if language == "sh":
                process = self.spawn("bash", "-euo", "pipefail", "-c", code)
            elif "sklearn" in code:  # The tests have that from Debian.
                process = self.spawn("/usr/bin/python3", "-I", "-c", code)
            else:
                process = self.start_python(code)
            result = self.finish(process)
            self.assertNotIn("warning", result.stderr.lower())
            # Names and numbers change with Debian's archive.
            layout = re.sub(r"(\\ )+", " +", re.sub(r"[\w.\\-]*\w", r"\\S+", re.escape(shown)))
            self.assertRegex(result.stdout, layout or "^$")
            printed.append(result.stdout)
        return printed

    def test_the_tutorial(self):
        self.finish(self.spawn(ROOT / "deploy/debian-graph.sh", "."))
        sections = dict(map(str.split, (self.folder / "sections.txt").read_text().splitlines()))

        def count(text, *wanted):
            return sum(sections.get(word) in wanted for word in text.split())

        near_vim, _, cluster, scores, near_synth, near_filter = self.follow_tutorial()
        self.assertGreaterEqual(count(near_vim, "editors"), 2)
        self.assertIn("audacity", (self.folder / "map.html").read_text())
        self.assertGreaterEqual(count(cluster, "sound", "video"), 5)
        ours, degrees = map(float, re.findall(r"([\d.]+) ±", scores)[:2])
        self.assertGreater(ours, 70)
        self.assertLess(degrees, 30)
        self.assertIn("Added 1 vertex and 3 edges", near_synth)
        self.assertGreaterEqual(count(near_synth, "sound"), 2)
        self.assertTrue(near_filter.startswith("(128,) "))
        self.assertGreaterEqual(count(near_filter, "mail"), 2)
