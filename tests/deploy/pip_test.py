"""pip installs the Python package into fresh environments, from each kind of source."""
import os
import re
import shutil
import sys
import tarfile
from pathlib import Path

from harness import ROOT, CommandTest

BUILD_SECONDS = 1800

# Prints the nearest terminal, and then each library that came in with the package. It fails unless
# an index follows an update.
TRIAL = """
import numpy
def libraries():
    return {line.split()[-1] for line in open("/proc/self/maps") if ".so" in line}
before = libraries()
import schurvec
ring = [(v, (v + 1) % 30) for v in range(30)]
print(schurvec.embed(ring, [0, 1, 10, 20]).neighbors(0)[0][0], *libraries() - before)
schurvec.Client("localhost:1").close()
live = schurvec.index(ring, [0, 10, 20])
live.update(add=[(30, 9), (30, 11)])
assert live.neighbors(30)[0][0] == 10
assert [pick for pick, _ in live.recommend(12, count=1)] == [10]
"""
ON_ANY_SYSTEM = r"lib(crypto|expat|gcc_s|stdc\+\+|bz2|lzma|z)\.so.*|\w+\.cpython-.*"


class PipTest(CommandTest):
    def setUp(self):
        super().setUp()
        del self.environment["PYTHONPATH"]
        # With the compiler, flags and depth of tests/run.sh's build, the core comes from ccache.
        self.environment.setdefault("CXX", "c++")
        self.environment["SKBUILD_BUILD_DIR"] = "build-wheel"
        self.environment["CMAKE_ARGS"] = "-DSCHURVEC_WERROR=ON"
        self.output_of(sys.executable, "-m", "venv", "venv")

    def output_of(self, *command, status=0):
        process = self.spawn(*command)
        stdout, stderr = process.communicate(timeout=BUILD_SECONDS)
        self.assertEqual(process.returncode, status, stdout + stderr)
        return stdout + stderr

    def pip(self, *arguments, status=0):
        return self.output_of("venv/bin/pip", *arguments, status=status)

    def checkout(self):
        """A repository of the tree as it is now, with any changes that are not committed."""
        copy = self.folder / "checkout"
        made = [name for name in os.listdir(ROOT) if re.match(r"build|\.git$|\.venv", name)]
        shutil.copytree(ROOT, copy, ignore=lambda folder, _: made if Path(folder) == ROOT else [])
        for command in ["init"], ["add", "."], ["commit", "--message", "Copy"]:
            self.output_of("git", "-C", copy, "-c", "user.name=test", "-c", "user.email=", *command)
        return copy

    def check_installed(self):
        nearest, *libraries = self.output_of("venv/bin/python3", "-I", "-c", TRIAL).split()
        self.assertEqual(nearest, "1")
        outside = [path for path in map(Path, libraries) if not path.is_relative_to(self.folder)]
        self.assertEqual([p for p in outside if not re.fullmatch(ON_ANY_SYSTEM, p.name)], [])
        [package] = self.folder.glob("venv/lib/*/site-packages/schurvec")
        self.assertLessEqual({"py.typed", "_core.pyi"}, {path.name for path in package.iterdir()})

    def test_from_a_git_url(self):
        self.pip("install", "--no-compile", f"git+{self.checkout().as_uri()}")
        self.check_installed()

    def test_from_an_sdist_by_way_of_its_wheel(self):
        self.pip("install", "--target", "tools", "build")
        self.output_of("env", "PYTHONPATH=tools", "venv/bin/python3", "-m", "build", "--sdist",
                       "--outdir", ".", self.checkout())
        [sdist] = self.folder.glob("*.tar.gz")
        with tarfile.open(sdist) as archive:
            self.assertIn("deploy/install-deps.sh", "\n".join(archive.getnames()))
        self.pip("wheel", "--no-deps", "--no-cache-dir", sdist)
        self.pip("install", "--no-compile", *self.folder.glob("*.whl"))
        self.check_installed()

    def test_a_missing_library_names_the_command(self):
        self.environment["PKG_CONFIG_LIBDIR"] = str(self.folder)
        self.assertIn("deploy/install-deps.sh --python",
                      self.pip("install", self.checkout(), status=1))
