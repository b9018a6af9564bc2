"""Results that could mislead are refused, corrected, or come with a warning."""
import os
import pty
import signal
import subprocess

import numpy as np

from harness import BIN, CommandTest, random_edges

EDGES = random_edges(80, 300, seed=1)
POOLED = "--method", "pooled", "--dimension", 8


class MisleadTest(CommandTest):
    def test_rows_never_get_the_names_of_an_earlier_run(self):
        self.schurvec("embed", self.write("edges.txt", EDGES), *POOLED, "--output", "vectors.npy")
        rows, _ = self.embed(EDGES, range(79, -1, -1), *POOLED)
        self.schurvec("lookup", "vectors.npy", "--vertices", self.write("one.txt", [79]),
                      "--output", "one.npy")
        self.assert_same_bytes(np.load(self.folder / "one.npy"), rows[:1])

    def test_the_file_of_names_does_not_replace_the_graph(self):
        self.refused(["embed", self.write("g.names.txt", EDGES), "--output", "g.npy"],
                     "g.names.txt")

    def test_zeros_are_counted_and_unknown_vertices_can_be_skipped(self):
        remote = self.serve_graph([*EDGES, ("ann", "bob", 1)])
        ask = "--vertices", self.write("ask.txt", [70, "ann", "bob", "zed"]), "--output", "out.npy"
        self.schurvec("embed", "g", "--terminals", self.write("t.txt", range(30)), *POOLED,
                      "--name", "live", *remote)
        self.refused(["lookup", "live", *ask, *remote], "zed")
        said = self.schurvec("lookup", "live", *ask, "--skip-unknown", *remote).stderr
        self.assertRegex(said, "warning: 2 of 3 vectors are zero")
        self.assertRegex(said, "warning: .*skipped 1 of 4")
        self.assertEqual(np.load(self.folder / "out.npy").any(axis=1).tolist(), [1, 0, 0])

    def test_doubtful_updates_draw_a_warning(self):
        remote = self.serve_graph([("source:ann", "target:tea", 50),
                                   ("source:bob", "target:tea", 9)])
        for row, flags, advice in [
                (("source:ann", "target:tea"), [], "--increment"),
                (("source:bob", "target:tea", 1250000000), [], "--unweighted"),
                (("ann", "tea", 3), [], "give --bipartite"),
                (("source:cy", "target:tea", 3), ["--bipartite"], "leave out --bipartite")]:
            said = self.schurvec("update", "g", "--add", self.write("new.txt", [row]), "--dry-run",
                                 *flags, *remote).stderr
            self.assertRegex(said, f"warning: .*{advice}")

    def test_multiplied_weights_give_the_same_vectors_in_a_frame(self):
        store = "--data-dir", "store"
        base, _ = self.embed(EDGES, range(40), *POOLED, "--name", "base", *store)
        heavy = [(u, v, 1000 * weight) for u, v, weight in EDGES]
        rows, _ = self.embed(heavy, range(40), "--frame", "base", *store)
        np.testing.assert_allclose(rows, base, atol=0.02 * np.abs(base).max())

    def test_running_a_move_of_a_name_again_gives_the_true_drift(self):
        store = "--data-dir", "store"
        self.embed(EDGES, range(40), *POOLED, "--name", "live", *store)
        first, again = (self.embed(EDGES[:150] + random_edges(80, 150, seed=2), range(40),
                                   "--frame",
                                   "live", "--name", "live", *store)[1] for _ in range(2))
        self.assertGreater(first["drift"], 0.05)
        self.assertEqual(again["drift"], first["drift"])

    def test_escape_codes_in_names_are_text_on_a_terminal(self):
        self.write("vectors.txt", [("\x1b[2Jann", 1, 0), ("bob", 1, 1)])
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.finish(self.start("neighbors", "vectors.txt", "--output", "-", "--quiet",
                               stdout=terminal))
        shown = os.read(screen, 65536).decode()
        self.assertIn("[2Jann", shown)
        self.assertNotIn("\x1b", shown)

    def test_ctrl_c_ends_a_shell_loop_and_says_what_may_have_happened(self):
        remote = self.serve_graph(EDGES)
        os.mkfifo(self.folder / "pipe")
        loop = self.spawn("bash", "-c", 'for i in 1 2; do "$@"; echo went on; done', "bash",
                          BIN / "schurvec", "update", "g", "--add", "pipe", *remote,
                          start_new_session=True)
        with open(self.folder / "pipe", "w") as pipe:
            print(1, 2, file=pipe, flush=True)
            subprocess.run(["bash", "-c", f"kill -INT -- -{loop.pid}"], check=True)
            result = self.finish(loop, -signal.SIGINT)
        self.assertEqual(result.stdout, "")
        self.assertIn("interrupted", result.stderr)
