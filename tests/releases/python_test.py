"""Python that was written against the release works with today's package."""
import concurrent.futures
import subprocess
import unittest

from harness import BIN, PATIENCE, CommandTest
from release import IS_FIRST, RELEASE

PYTHON = BIN.parent / "venv/bin/python3"
OLD, NEW = RELEASE / "build/python", BIN.parent / "python"

SIGNATURES = """
import inspect, schurvec, schurvec.spark
def show(name, value):
    print(name)
    if inspect.isclass(value):
        for member, found in vars(value).items():
            if not member.startswith("_"):
                show(f"{name}.{member}", found)
    if inspect.isfunction(value) or value is schurvec.Client:
        for place, (key, given) in enumerate(inspect.signature(value).parameters.items()):
            print(name, key, place if given.kind == given.POSITIONAL_OR_KEYWORD else "")
for module in schurvec, schurvec.spark:
    for name in module.__all__:
        show(f"{module.__name__}.{name}", getattr(module, name))
"""
SAVE = """
import pickle, schurvec
for method in "pooled", "netmfsc", "line":
    result = schurvec.embed(EDGES, range(0, 200, 2), method=method, dimension=8)
    result.save(f"{method}.npz")
    open(f"{method}.pickle", "wb").write(pickle.dumps(result))
    schurvec.embed(EDGES[:-5], range(0, 200, 2), frame=result).save(f"{method}-framed.npz")
"""
# For vectors of the release beside today's. Its inherited frames kept the stale shares of their
# cells.
SAME_FRAME = """
import numpy
def assert_same_frame(got, want):
    lengths = numpy.linalg.norm(got, axis=1), numpy.linalg.norm(want, axis=1)
    assert numpy.median((got * want).sum(1) / lengths[0] / lengths[1]) > 0.998
    assert abs(numpy.median(lengths[0] / lengths[1]) - 1) < 0.01
"""
ACROSS = SAME_FRAME + """
import unittest, changes_test, support
support.PackageTest.assert_close = staticmethod(assert_same_frame)
exactly = unittest.TestCase.assertAlmostEqual
support.PackageTest.assertAlmostEqual = lambda *all, delta: exactly(*all, delta=max(delta, 0.002))
unittest.main("changes_test")
"""
LOAD = SAME_FRAME + """
import pickle, schurvec
for method in "pooled", "netmfsc", "line":
    want = schurvec.load(f"{method}-framed.npz")
    for loaded in schurvec.load(f"{method}.npz"), pickle.load(open(f"{method}.pickle", "rb")):
        assert loaded.names == list(range(0, 200, 2)) and loaded.info.method == method
        assert len(loaded.neighbors(0, count=3)) == 3
        got = schurvec.embed(EDGES[:-5], loaded.names, frame=loaded)
        assert_same_frame(got.vectors, want.vectors)
"""


@unittest.skipIf(IS_FIRST, "it has no Python package")
class PythonTest(CommandTest):
    def python(self, package, *arguments, cwd=None):
        path = f"{package}:{RELEASE}/tests/cli:{RELEASE}/tests/python"
        environment = self.environment | {"PYTHONPATH": path}
        result = subprocess.run([PYTHON, "-B", *arguments], cwd=cwd or self.folder, env=environment,
                                capture_output=True, text=True, timeout=5 * PATIENCE, check=False)
        self.assertEqual(result.returncode, 0, result.stderr[-6000:])
        return result.stdout

    def test_every_name_and_keyword_is_still_there(self):
        old, new = (set(self.python(package, "-c", SIGNATURES).splitlines())
                    for package in (OLD, NEW))
        self.assertGreater(len(old), 100)
        self.assertEqual(sorted(old - new), [])

    def test_what_it_saved_or_pickled_loads_and_is_a_frame(self):
        edges = "from support import EDGES\n"
        self.python(OLD, "-c", edges + SAVE)
        self.python(NEW, "-c", edges + LOAD)

    def test_its_own_tests_and_examples_pass(self):
        def run(name):
            self.python(NEW, "-m", "unittest", f"{name}_test", cwd=RELEASE / "tests/python")

        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            list(pool.map(run, ["client", "result", "changes", "inputs", "manual"]))

    def test_its_client_works_with_todays_server(self):
        self.python(OLD, "-c", ACROSS, cwd=RELEASE / "tests/python")
