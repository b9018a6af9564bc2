"""Today's programs do what the release's did, and work with them."""
import json
import re
import unittest

import numpy as np

from harness import BIN, ROOT, CommandTest, random_edges, relative_error
from release import IS_FIRST, RELEASE, RELEASE_BIN

# Every method and every option.
PIPELINES = [
    "",
    "--theta 0.7 --max-degree 4 --window 5 --context terminals --tolerance 0.001",
    "--coarsener contraction --max-degree inf --context 20 --seed 7 --dimension 64",
    "--coarsener none --context all",
    "--method netmf",
    "--method deepwalk --window 2",
    "--method line",
    "--method netsmf --rounds 20 --window 3",
]
# ID is the id of the first pipeline's embedding.
QUERIES = [
    "info g",
    "graphs",
    "embeddings",
    "estimate g --terminals terminals.txt",
    "coarsen g --terminals terminals.txt --output coarse.txt",
    "lookup ID --output out.npy",
    "lookup ID --vertices others.txt --new-vertices new.txt --output out.npy",
    "neighbors ID 3 --count 2",
    "neighbors ID 70 --count 2 --similarity dot",
]
OTHER_COMMANDS = [
    "embed g --terminals terminals.txt --detach",
    "jobs",
    "plot ID --output plot.svg",
    "evaluate classify g --labels labels.txt --train-percent 50 --splits 2",
    "evaluate links edges.txt --terminals terminals.txt --folds 2",
    "embed absent --output out.npy",
    "embed g --terminals new.txt --output out.npy",
    "embed g --theta 2 --output out.npy",
    "embed g --method line --tolerance 0.1 --output out.npy",
    "lookup 0123 --output out.npy",
    "neighbors ID absent",
    "cancel 0123",
    "delete --embedding ID",
    "delete g",
]
if not IS_FIRST:
    PIPELINES += [
        "--method pooled --dimension 8 --name live",
        "--method pooled --dimension 16 --context 40 --seed 3 --theta 0.8 --tolerance 0.1",
        "--frame live --name framed",
        "--frame base.txt --method pooled",
        "--frame base.txt --method netmf",
    ]
    QUERIES += [
        "lookup live --vertices others.txt --new-vertices new.txt --output out.npy",
        "lookup framed --vertices others.txt --output out.npy",
        "neighbors live --vertices others.txt --prefix 1 --unlinked --count 1 --output out.tsv",
        "neighbors live --new-vertices new.txt --count 2 --output out.tsv",
        "neighbors live --vectors queries.txt --count 2 --similarity dot --output out.tsv",
        "similarity live --pairs pairs.txt --output out.tsv",
    ]
    OTHER_COMMANDS[-1:] = [
        "update g --add new.txt --remove pairs.txt",
        "update g --add new.txt --expect 0123",
        "embed g --terminals terminals.txt --frame live --name live --output out.npy",
        "embed g --terminals terminals.txt --frame live --dimension 3 --output out.npy",
        "upload pairs.txt --name sides --bipartite",
        "embed sides --side target --method pooled --dimension 2 --output out.npz",
        "delete --embedding framed",
        "delete g",
    ]
# They need no server.
FILE_QUERIES = [] if IS_FIRST else [
    "lookup base.txt --output out.npy",
    "lookup base.txt --vertices others.txt --output out.npy",
    "neighbors base.txt 3",
    "neighbors base.txt --graph edges.txt --unlinked --count 3 --output out.tsv",
    "neighbors base.txt 3 --unlinked",
    "neighbors base.txt --new-vertex new.txt",
    "similarity base.txt --pairs pairs.txt --output out.tsv",
    "plot base.txt --output plot.svg",
]
# Values that may differ from one run or release to the next. Only their keys must stay.
UNSTABLE = re.compile(r"seconds|created|_bytes|job_id|^graph$|estimated_error|^auc_|_f1")


class ProgramsTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("edges.txt", [*random_edges(120, 400, seed=1), ("ann", 3, 2), ("bob", "cy", 1)])
        self.write("terminals.txt", ["ann", *range(40)])
        self.write("others.txt", range(60, 80))
        self.write("new.txt", [("new", 3), ("new", 70)])
        self.write("labels.txt", [(v, v % 2) for v in range(40)])
        self.write("pairs.txt", [(0, 1), (3, "ann"), (5, 9)])
        rows = np.random.default_rng(4).random((43, 8))
        self.write("base.txt", [(v, *row) for v, row in zip([*range(39, -1, -1), "ann"], rows)])
        self.write("queries.txt", [(v, *row) for v, row in zip("ab", rows[-2:])])

    def table(self):
        """The rows of out.tsv, if there is one, with their scores as numbers."""
        path = self.folder / "out.tsv"
        rows = [line.split("\t") for line in path.read_text().splitlines()] if path.exists() else []
        return rows[:1] + [[*row[:-1], float(row[-1])] for row in rows[1:]]

    def run_commands(self, programs, commands, *flags, embedding_id=""):
        """For each command its exit status, its JSON and the vectors that it wrote."""
        outcomes = {}
        output = self.folder / "out.npy"
        for command in commands:
            output.unlink(missing_ok=True)
            output.with_suffix(".tsv").unlink(missing_ok=True)
            words = command.replace("ID", embedding_id).split()
            process = self.spawn(programs / "schurvec", *words, "--json", *flags)
            report = json.loads(process.communicate()[0] or "{}")
            embedding_id = embedding_id or report.get("embedding_id", "")
            outcomes[command] = {"status": process.returncode, "report": report,
                                 "table": self.table(),
                                 "vectors": np.load(output) if output.exists() else None}
        return outcomes

    def fill(self, programs, *flags):
        """Uploads and embeds. Returns the outcomes and the first embedding's id."""
        embeds = [f"embed g --terminals terminals.txt --output out.npy {pipeline}"
                  for pipeline in PIPELINES]
        outcomes = self.run_commands(programs, ["upload edges.txt --name g", *embeds], *flags)
        self.assertEqual({outcome["status"] for outcome in outcomes.values()}, {0})
        return outcomes, outcomes[embeds[0]]["report"]["embedding_id"]

    def session(self, client, server):
        flags = "--server", self.serve(programs=server).address
        outcomes, embedding_id = self.fill(client, *flags)
        return outcomes | self.run_commands(client, QUERIES + OTHER_COMMANDS, *flags,
                                            embedding_id=embedding_id)

    def assert_keeps(self, old, new, place, unstable=UNSTABLE):
        """Checks that `new` has all that `old` has. It may have more keys."""
        if isinstance(old, dict):
            self.assertLessEqual(old.keys(), new.keys(), place)
            for key, value in old.items():
                if not unstable.search(key):
                    self.assert_keeps(value, new[key], f"{place}: {key}", unstable)
                elif isinstance(value, dict):
                    self.assertLessEqual(value.keys(), new[key].keys(), place)
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), place)
            for old_item, new_item in zip(old, new):
                self.assert_keeps(old_item, new_item, place, unstable)
        elif isinstance(old, np.ndarray):
            self.assertEqual(old.shape, new.shape, place)
            # An inherited frame measures its cells' shares on the changed graph, as a correction.
            most = 0.05 if "--frame live --name live" in place else 0.01
            self.assertLess(relative_error(new, old), most, place)
        elif isinstance(old, float):
            least = 0.002 if place.endswith("drift") else 1e-6  # For the same reason.
            self.assertAlmostEqual(old, new, delta=max(0.01 * abs(old), least), msg=place)
        else:
            self.assertEqual(old, new, place)

    def test_each_client_with_each_server(self):
        want = self.session(RELEASE_BIN, RELEASE_BIN)
        self.assertEqual([want[command]["status"] for command in QUERIES], [0] * len(QUERIES))
        for client, server in (BIN, BIN), (BIN, RELEASE_BIN), (RELEASE_BIN, BIN):
            with self.subTest(client=str(client), server=str(server)):
                got = self.session(client, server)
                for command, outcome in want.items():
                    self.assert_keeps(outcome, got[command], command)

    def test_a_store_of_the_release_opens_whole(self):
        store = "--data-dir", "store"
        _, embedding_id = self.fill(RELEASE_BIN, *store)
        want = self.fill(RELEASE_BIN, *store)[0]  # From the store, this time.
        want |= self.run_commands(RELEASE_BIN, QUERIES, *store, embedding_id=embedding_id)
        del want["upload edges.txt --name g"]
        got = self.run_commands(BIN, want, *store, embedding_id=embedding_id)
        for command, outcome in want.items():
            self.assert_keeps(outcome, got[command], command, re.compile("seconds|memory"))
            if outcome["report"].get("embedding_cached") and outcome["vectors"] is not None:
                self.assert_same_bytes(outcome["vectors"], got[command]["vectors"])

    def test_queries_of_files(self):
        want, got = (self.run_commands(programs, FILE_QUERIES) for programs in (RELEASE_BIN, BIN))
        self.assert_keeps(want, got, "files")

    @unittest.skipIf(IS_FIRST, "it has no such method")
    def test_pooled_keeps_its_frame_on_a_graph_that_is_coarsened(self):
        self.schurvec("generate", "communities", "--vertices", 12_000, "--output", "task")
        for count in 10, 100, 500, 3000:
            command = (f"embed task/edges.txt --terminals {self.write('t.txt', range(count))} "
                       "--method pooled --dimension 16 --output out.npy")
            old, new = (self.run_commands(programs, [command])[command]
                        for programs in (RELEASE_BIN, BIN))
            self.assertEqual(old["report"]["embedding_id"], new["report"]["embedding_id"])
            a, b = old["vectors"], new["vectors"]
            cosines = (a * b).sum(1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
            self.assertGreater(np.median(cosines), 0.99, count)

    def help_of(self, program, *command):
        return self.finish(self.spawn(program, *command, "--help")).stdout

    def check_flags(self, program, *command):
        """Returns how many commands it checked, which are `command` and those under it."""
        old, new = (self.help_of(folder / program, *command) for folder in (RELEASE_BIN, BIN))
        old_flags, new_flags = (
            set(",".join(re.findall(r"^ +(-[-\w,]+)", text, re.MULTILINE)).split(","))
            for text in (old, new))
        self.assertIn("--help", old_flags)
        self.assertLessEqual(old_flags, new_flags, command)
        listed = re.findall(r"^  (\w+)", old.partition("ommands:\n")[2].split("\n\n")[0],
                            re.MULTILINE)
        return 1 + sum(self.check_flags(program, *command, name) for name in listed)

    def test_every_command_and_flag_is_still_there(self):
        self.assertGreater(self.check_flags("schurvec"), 10)
        self.check_flags("schurvec-server")

    def test_the_proto_files_have_only_grown(self):
        buf = BIN.parent / "npm/releases/node_modules/.bin/buf"
        process = self.spawn(buf, "breaking", ROOT / "proto", "--against", RELEASE / "proto")
        self.assertEqual((*process.communicate(), process.returncode), ("", "", 0))
