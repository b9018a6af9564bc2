"""Arguments, files, standard streams and exit statuses."""
import os
import pty
import re
import signal

import numpy as np

from harness import CommandTest, random_edges

EDGES = random_edges(40, 100, seed=1)


class UsageTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("edges.txt", EDGES)

    def test_every_command_has_help(self):
        self.assertRegex(self.schurvec("--version").stdout, r"^schurvec \d+\.\d+\.\d+\n$")
        listing = self.schurvec("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        commands = re.findall(r"^  (\w+)", listing, re.MULTILINE)
        self.assertLessEqual({"embed", "coarsen", "info", "upload", "lookup", "neighbors",
                              "estimate",
                              "graphs", "embeddings", "jobs", "cancel", "delete"}, set(commands))
        for command in commands:
            self.assertIn(f"Usage: schurvec {command} ", self.schurvec(command, "--help").stdout)

    def test_mistakes_in_the_arguments(self):
        embed = ["embed", "edges.txt", "--output", "out.npy"]
        for arguments, phrase in [
            ([], "a command is needed"),
            (["embedd"], '"embedd" is not a command'),
            (["embed"], "GRAPH is required"),
            (["embed", "edges.txt"], "--output is required"),
            ([*embed, "--dimensions", 8], '"--dimensions" was not expected'),
            ([*embed, "--dimension", "8.5"], "not a whole number"),
            ([*embed, "--method", "word2vec"], "pooled, netmfsc, netmf, deepwalk, line, netsmf"),
            ([*embed, "--rounds", 5], "rounds"),
            ([*embed, "--seed", -1], "from 0"),
            ([*embed, "--terminals", ""], "empty"),
            ([*embed, "--memory-limit", "lots"], "4GiB"),
            ([*embed, "--tls"], "need --server"),
            ([*embed, "--detach"], "--server"),
            (["embed", "edges.txt", "--output", "-", "--json"], "standard output"),
            (["embed", "-", "--terminals", "-", "--output", "out.npy"], "standard input"),
            (["embed", "absent.txt", "--output", "out.npy"], "absent.txt"),
            (["delete"], "either"),
        ]:
            with self.subTest(arguments):
                self.refused(arguments, phrase)

    def test_small_mistakes_are_found_before_the_graph_is_opened(self):
        self.write("spaces.txt", ["New York", "San Jose"])
        for options, phrase in [(["--output", "out.xyz"], "out.xyz"),
                                (["--output", "nowhere/out.npy"], "nowhere"),
                                (["--output", "out.npy", "--terminals", "lost.txt"], "lost.txt"),
                                (["--output", "out.emb", "--terminals", "spaces.txt"], "New York")]:
            with self.subTest(options):
                self.refused(["embed", "absent.txt", *options], phrase)

    def test_an_input_is_never_replaced_and_a_failure_keeps_the_old_output(self):
        before = (self.folder / "edges.txt").read_text()
        self.refused(["embed", "edges.txt", "--output", "./edges.txt"], "would replace")
        self.refused(["embed", "absent.txt", "--output", "edges.txt"], "absent.txt")
        self.assertEqual((self.folder / "edges.txt").read_text(), before)

    def test_a_leading_zero_is_not_octal(self):
        self.assertEqual(self.embed("edges.txt", range(3), "--dimension", "010")[0].shape, (3, 10))

    def test_standard_input_to_standard_output(self):
        want, _ = self.embed("edges.txt", [3, 1, 2], "--dimension", 4)
        lines = self.schurvec("embed", "-", "--terminals", "terminals.txt", "--dimension", 4,
                              "--output",
                              "-",
                              stdin=(self.folder / "edges.txt").read_text()).stdout.splitlines()
        self.assertEqual(lines[0], "3 4")
        self.assertEqual([line.split()[0] for line in lines[1:]], ["3", "1", "2"])
        np.testing.assert_array_equal(np.float32([line.split()[1:] for line in lines[1:]]), want)

    def test_a_full_disk_is_not_the_users_mistake(self):
        with open("/dev/full", "w") as full:
            for command in ["info", "edges.txt"], ["embed", "edges.txt", "--output", "-"]:
                self.assertIn("No space", self.finish(self.start(*command, stdout=full), 1).stderr)

    def test_a_first_line_is_a_header_only_if_the_graph_lacks_it(self):
        self.assertEqual(len(self.embed([("a", "b"), ("b", "c")], ["name", "a", "b"])[0]), 2)
        self.assertEqual(len(self.embed([("a", "b"), ("b", "name")], ["name", "a", "b"])[0]), 3)

    def test_reading_flags(self):
        self.write("table.dat", ["year,p,q,cost", "1999,a,b,2", "2001,b,c,3"])
        columns = "table.dat", "--format", "csv", "--source-column", "p", "--target-column", 3
        weighted = self.json("info", *columns, "--weight-column", "cost")
        self.assertEqual((weighted["vertices"], weighted["total_weight"]), (3, 5))
        self.assertEqual(self.json("info", *columns, "--unweighted")["total_weight"], 2)

    def test_json_reports(self):
        _, report = self.embed("edges.txt", range(10), "--context", "terminals")
        self.assertEqual((report["rows"], report["rank"], report["context_size"]), (10, 10, 10))
        self.assertLessEqual(report["estimated_error"], 0.01)
        self.assertEqual(list(report["seconds"]), ["read", "upload", "queued", "coarsen", "context",
                                                   "solve", "factor", "stream", "total"])
        self.assertGreater(report["seconds"]["solve"], 0)

        task = "edges.txt", "--terminals", "terminals.txt"
        coarse = self.json("coarsen", *task, "--output", "coarse.txt")
        u, v, _ = np.loadtxt(self.folder / "coarse.txt").T
        for counted in coarse, report:
            self.assertEqual((counted["coarse_vertices"], counted["coarse_edges"]),
                             ((u == v).sum(), (u != v).sum()))

        estimate = self.json("estimate", *task, "--context", "terminals", "--memory-limit", "1GiB")
        self.assertEqual((estimate["embedding_id"], estimate["fits"],
                          estimate["memory_limit_bytes"]),
                         (report["embedding_id"], True, 2**30))

    def test_a_bar_is_drawn_only_on_a_terminal(self):
        command = "embed", "edges.txt", "--output", "out.npy"
        self.environment["TERM"] = "xterm"
        self.assertRegex(self.schurvec(*command).stderr, r"^[^\x1b]*Wrote 40 vectors [^\x1b]*$")
        self.assertEqual(self.schurvec(*command, "--quiet").stderr, "")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.finish(self.start(*command, stderr=terminal))
        self.assertRegex(os.read(screen, 65536).decode(),
                         r"stream +\[[# ]+\] +\d+%.*\x1b\[KWrote 40")

    def test_an_interrupt_while_waiting_on_a_pipe_leaves_nothing(self):
        os.mkfifo(self.folder / "pipe")
        before = self.files()
        process = self.start("embed", "pipe", "--output", "out.npy")
        with open(self.folder / "pipe", "w"):  # Returns once the command has opened its end.
            process.send_signal(signal.SIGTERM)
            self.assertIn("interrupted", self.finish(process, 1).stderr)
        self.assertEqual(self.files(), before)
