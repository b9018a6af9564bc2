"""The Python of the README and of docs/python.md works."""
import re

from harness import ROOT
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
