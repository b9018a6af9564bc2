"""One table of queries, asked through every door, has the answers that NumPy gives."""
import csv

import networkx as nx
import numpy as np
import schurvec
from support import EDGES, OTHERS, TERMINALS, PackageTest

NAMES = [str(v) for v in TERMINALS]
OWN, PLACED = NAMES[:12], [str(v) for v in OTHERS[:6]] + NAMES[:2]

# A query, its vertices, and its options. A file of vectors cannot place other vertices.
CASES = [
    ("lookup", OWN, {}),
    ("lookup", OWN[::-1] + OWN[:1], {}),
    ("lookup", PLACED, {}),
    ("neighbors", OWN, {}),
    ("neighbors", OWN[:1], {"count": 100}),
    ("neighbors", OWN, {"count": 3, "similarity": "dot"}),
    ("neighbors", OWN, {"prefix": "1"}),
    ("neighbors", OWN, {"prefix": "none"}),
    ("neighbors", OWN, {"count": 59, "unlinked": True}),
    ("neighbors", PLACED, {"prefix": "2", "unlinked": True, "similarity": "dot"}),
    ("similarity", OWN, {}),
    ("similarity", PLACED, {"similarity": "dot"}),
]


class ByNumpy:
    def __init__(self, vectors):
        self.vectors = vectors
        self.graph = nx.Graph((str(u), str(v)) for u, v, _ in EDGES)

    def score(self, u, v, similarity):
        a, b = self.vectors[u], self.vectors[v]
        return a @ b / (1 if similarity == "dot" else np.linalg.norm(a) * np.linalg.norm(b))

    def lookup(self, vertices):
        return [(v, *self.vectors[v]) for v in vertices]

    def neighbors(self, vertices, count=10, similarity="cosine", prefix="", unlinked=False):
        return [row for v in vertices for row in sorted(
            ((v, t, self.score(v, t, similarity)) for t in NAMES
             if t != v and t.startswith(prefix) and not (unlinked and self.graph.has_edge(v, t))),
            key=lambda row: -row[2])[:count]]

    def similarity(self, ends, similarity="cosine"):
        return [(u, v, self.score(u, v, similarity)) for u, v in zip(ends[::2], ends[1::2])]


class ByPython:
    def __init__(self, result):
        self.result = result

    def lookup(self, vertices):
        return [(v, *row) for v, row in zip(vertices, self.result.lookup(vertices))]

    def neighbors(self, vertices, **options):
        found = self.result.neighbors(vertices=vertices, **options)
        return [(v, str(t), score) for v, nearest in zip(vertices, found) for t, score in nearest]

    def similarity(self, ends, **options):
        pairs = list(zip(ends[::2], ends[1::2]))
        return [(*pair, s) for pair, s in zip(pairs, self.result.similarity(pairs, **options))]


class ByCommand:
    def __init__(self, test, *embedding):
        self.test, self.embedding = test, embedding

    def ask(self, command, flag, rows, options, texts=2):
        flags = [word for key, value in options.items()
                 for word in [f"--{key}", value][:1 if value is True else 2]]
        self.test.schurvec(command, *self.embedding, flag, self.test.write("asked.txt", rows),
                           *flags, "--output", "answer.csv")
        with open("answer.csv", newline="") as file:
            return [(*row[:texts], *map(float, row[texts:])) for row in list(csv.reader(file))[1:]]

    def lookup(self, vertices):
        return self.ask("lookup", "--vertices", vertices, {}, texts=1)

    def neighbors(self, vertices, **options):
        return self.ask("neighbors", "--vertices", vertices, options)

    def similarity(self, ends, **options):
        return self.ask("similarity", "--pairs", zip(ends[::2], ends[1::2]), options)


class DoorsTest(PackageTest):
    def assert_same_rows(self, got, want):
        texts = [[[cell for cell in row if isinstance(cell, str)] for row in rows]
                 for rows in (got, want)]
        self.assertEqual(*texts)
        numbers = [[cell for row in rows for cell in row if not isinstance(cell, str)]
                   for rows in (got, want)]
        np.testing.assert_allclose(*numbers, atol=1e-4)

    def test_every_door_gives_the_same_answers(self):
        address = self.serve().address
        client = self.enterContext(schurvec.Client(address))
        client.upload("g", EDGES)
        local = schurvec.embed(EDGES, TERMINALS, dimension=16)
        local.save("saved.npz")
        placing = {
            "Python": ByPython(local),
            "Python, with the server's rows": ByPython(
                client.embed("g", TERMINALS, dimension=16, name="e")),
            "Python, asking the server": ByPython(client.embedding("e")),
            "the command, asking the server": ByCommand(self, "e", "--server", address),
        }
        of_files = {
            "Python, from a file": ByPython(schurvec.load("saved.npz", graph=EDGES)),
            "the command, from a file": ByCommand(self, "saved.npz", "--graph",
                                                  self.write("edges.txt", EDGES)),
        }
        everyone = NAMES + PLACED
        numpy = ByNumpy(dict(zip(everyone, local.lookup(everyone).astype(float))))
        for query, vertices, options in CASES:
            want = getattr(numpy, query)(vertices, **options)
            for name, door in (placing if vertices is PLACED else placing | of_files).items():
                with self.subTest(name, query=query, **options):
                    self.assert_same_rows(getattr(door, query)(vertices, **options), want)
