"""One table of queries, asked through every door, has the answers that NumPy gives."""
import csv
import http.client
import json
import urllib.parse
import warnings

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
    ("neighbors", OWN, {"count": 5, "among": NAMES[5:30] + PLACED}),
    ("neighbors", OWN, {"among": []}),
    ("neighbors", OWN, {"count": 20, "exclude": NAMES[::2], "unlinked": True}),
    ("neighbors", PLACED, {"among": NAMES[:40], "exclude": NAMES[30:], "prefix": "1"}),
    ("similarity", OWN, {}),
    ("similarity", PLACED, {"similarity": "dot"}),
    ("recommend", OWN, {}),
    ("recommend", OWN[:2], {"count": 100}),
    ("recommend", OWN, {"count": 4, "among": NAMES[5:30] + PLACED}),
    ("recommend", OWN, {"among": []}),
    ("recommend", PLACED, {"exclude": NAMES[::2], "prefix": "1"}),
]

# A quick update, which reaches vertices of every case.
ADDED = [(TERMINALS[0], TERMINALS[5], 2), (TERMINALS[1], OTHERS[0], 1), (TERMINALS[2], 1000, 3)]


class ByNumpy:
    def __init__(self, result, edges=EDGES):
        self.vectors = dict(zip(NAMES + PLACED, result.lookup(NAMES + PLACED).astype(float)))
        self.graph = nx.Graph((str(u), str(v)) for u, v, _ in edges)

    def allowed(self, v, prefix="", unlinked=False, among=NAMES, exclude=()):
        return [t for t in NAMES if t != v and t.startswith(prefix) and t in among
                and t not in exclude and not (unlinked and self.graph.has_edge(v, t))]

    def score(self, u, v, similarity):
        a, b = self.vectors[u], self.vectors[v]
        return a @ b / (1 if similarity == "dot" else np.linalg.norm(a) * np.linalg.norm(b))

    def lookup(self, vertices):
        return [(v, *self.vectors[v]) for v in vertices]

    def neighbors(self, vertices, count=10, similarity="cosine", **filters):
        return [row for v in vertices for row in sorted(
            ((v, t, self.score(v, t, similarity)) for t in self.allowed(v, **filters)),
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

    def recommend(self, vertices, **options):
        found = self.result.recommend(vertices=vertices, **options)
        return [(v, str(t), score) for v, picks in zip(vertices, found) for t, score in picks]

    def similarity(self, ends, **options):
        pairs = list(zip(ends[::2], ends[1::2]))
        return [(*pair, s) for pair, s in zip(pairs, self.result.similarity(pairs, **options))]


class ByCommand:
    def __init__(self, test, *embedding):
        self.test, self.embedding = test, embedding

    def ask(self, command, flag, rows, options, texts=2):
        files = {key: self.test.write(f"{key}.txt", value) for key, value in options.items()
                 if isinstance(value, list)}
        flags = [word for key, value in (options | files).items()
                 for word in [f"--{key}", value][:1 if value is True else 2]]
        self.test.schurvec(command, *self.embedding, flag, self.test.write("asked.txt", rows),
                           *flags, "--output", "answer.csv")
        with open("answer.csv", newline="") as file:
            return [(*row[:texts], *map(float, row[texts:])) for row in list(csv.reader(file))[1:]]

    def lookup(self, vertices):
        return self.ask("lookup", "--vertices", vertices, {}, texts=1)

    def neighbors(self, vertices, **options):
        return self.ask("neighbors", "--vertices", vertices, options)

    def recommend(self, vertices, **options):
        return self.ask("recommend", "--vertices", vertices, options)

    def similarity(self, ends, **options):
        return self.ask("similarity", "--pairs", zip(ends[::2], ends[1::2]), options)


class ByHttp:
    def __init__(self, test, name, method):
        self.connection = http.client.HTTPConnection(test.api_address)
        test.addCleanup(self.connection.close)
        self.name, self.method = name, method

    def ask(self, route, fields):
        path = f"/v1/embeddings/{self.name}/{route}"
        if self.method == "POST" or "pairs" in fields or [] in fields.values():  # No query can say.
            self.connection.request("POST", path, json.dumps(fields),
                                    {"Content-Type": "application/json"})
        else:
            query = {key.replace("vertices", "vertex"): "true" if value is True else value
                     for key, value in fields.items()}
            self.connection.request("GET", f"{path}?{urllib.parse.urlencode(query, doseq=True)}")
        return json.load(self.connection.getresponse())

    def lookup(self, vertices):
        reply = self.ask("vectors", {"vertices": vertices})
        return [(v, *row) for v, row in zip(reply["names"], reply["vectors"])]

    def neighbors(self, vertices, route="neighbors", **options):
        return [(result["vertex"], item["name"], item["score"])
                for result in self.ask(route, {"vertices": vertices, **options})["results"]
                for item in result["items"]]

    def recommend(self, vertices, **options):
        return self.neighbors(vertices, "recommendations", **options)

    def similarity(self, ends, **options):
        pairs = list(zip(ends[::2], ends[1::2]))
        scores = self.ask("scores", {"pairs": pairs, **options})["scores"]
        return [(*pair, score) for pair, score in zip(pairs, scores)]


class DoorsTest(PackageTest):
    def setUp(self):
        super().setUp()
        warnings.filterwarnings("ignore", ".*too few items within reach|among: .* unknown")
        server = self.serve("--api-listen", "127.0.0.1:0")
        self.address, self.api_address = server.address, server.stdout.readline().split()[-1]
        self.client = self.enterContext(schurvec.Client(self.address))
        self.client.upload("g", EDGES)

    def assert_same_rows(self, got, want):
        texts = [[[cell for cell in row if isinstance(cell, str)] for row in rows]
                 for rows in (got, want)]
        self.assertEqual(*texts)
        numbers = [[cell for row in rows for cell in row if not isinstance(cell, str)]
                   for rows in (got, want)]
        np.testing.assert_allclose(*numbers, atol=1e-4)

    def assert_allowed_picks(self, numpy, rows, vertices, count=10, **filters):
        """NumPy cannot give the scores of picks, but it knows which are allowed, and how many."""
        for v in set(vertices):
            allowed = numpy.allowed(v, unlinked=True, **filters)
            picks = {item: score for asker, item, score in rows if asker == v}
            self.assertLessEqual(set(picks), set(allowed))
            self.assertEqual(len(picks), min(count, len(allowed)))
            self.assertEqual(list(picks.values()), sorted(picks.values(), reverse=True))

    def check(self, doors, numpy, cases=CASES, beyond_numpy=("recommend",)):
        """In the queries that are `beyond_numpy`, every door must agree with the first."""
        for query, vertices, options in cases:
            judge = next(iter(doors.values())) if query in beyond_numpy else numpy
            want = getattr(judge, query)(vertices, **options)
            if query == "recommend":
                self.assert_allowed_picks(numpy, want, vertices, **options)
            for name, door in doors.items():
                with self.subTest(name, query=query, **options):
                    self.assert_same_rows(getattr(door, query)(vertices, **options), want)

    def test_of_an_embedding(self):
        local = schurvec.embed(EDGES, TERMINALS, dimension=16)
        self.check({
            "Python": ByPython(local),
            "Python, with the server's rows": ByPython(
                self.client.embed("g", TERMINALS, dimension=16, name="e")),
            "Python, asking the server": ByPython(self.client.embedding("e")),
            "the command": ByCommand(self, "e", "--server", self.address),
            "HTTP, by GET": ByHttp(self, "e", "GET"),
            "HTTP, by POST": ByHttp(self, "e", "POST"),
        }, ByNumpy(local))

    def test_of_a_file(self):
        local = schurvec.embed(EDGES, TERMINALS, dimension=16)
        local.save("saved.npz")
        self.check({
            "Python": ByPython(schurvec.load("saved.npz", graph=EDGES)),
            "the command": ByCommand(self, "saved.npz", "--graph", self.write("edges.txt", EDGES)),
        }, ByNumpy(local), [case for case in CASES if case[1] is not PLACED])

    def test_of_an_index_before_and_after_a_quick_update(self):
        local = schurvec.index(EDGES, TERMINALS, dimension=16)
        doors = {
            "Python": ByPython(local),
            "Python, asking the server": ByPython(
                self.client.index("g", TERMINALS, dimension=16, name="live")),
            "the command": ByCommand(self, "live", "--server", self.address),
            "HTTP, by GET": ByHttp(self, "live", "GET"),
            "HTTP, by POST": ByHttp(self, "live", "POST"),
        }
        self.check(doors, ByNumpy(local))
        local.update(add=ADDED)
        self.client.update("g", add=ADDED, quick=True)
        # A candidate that has only moved a little is searched by the vector that it had.
        self.check(doors, ByNumpy(local, EDGES + ADDED), beyond_numpy=("neighbors", "recommend"))
