"""Direction and features, in this process and on a server."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import schurvec
import scipy.sparse
from support import EDGES, OTHERS, TERMINALS, PackageTest

RANDOM = np.random.default_rng(5)
TABLE = pd.DataFrame(
    {"size": RANDOM.normal(size=300), "colour": RANDOM.choice(np.array(["red", "blue", None]), 300)}
)
TAGS = [(v, int(tag)) for v in range(300) for tag in RANDOM.choice(200, 3, replace=False)]


class AttributesTest(PackageTest):
    def test_every_form_gives_the_command_lines_vectors(self):
        TABLE.to_csv("table.csv", index_label="id")
        want = self.by_command(EDGES, TERMINALS, "--features", "table.csv")
        graph = nx.Graph()
        graph.add_weighted_edges_from(EDGES)
        nx.set_node_attributes(graph, TABLE.assign(label=TABLE.index % 2).to_dict("index"))
        for edges, options in [
            (EDGES, {"features": "table.csv"}),
            (EDGES, {"features": TABLE.sample(frac=1, random_state=0)}),
            (
                EDGES,
                {"features": TABLE.rename_axis("paper").reset_index()[::-1].reset_index(drop=True)},
            ),
            (EDGES, {"features": TABLE.assign(label=TABLE.index % 2), "ignore_columns": "label"}),
            (graph, {"features": ["size", "colour"]}),
        ]:
            self.assert_close(schurvec.embed(edges, TERMINALS, **options).vectors, want)

        want = self.by_command(EDGES, TERMINALS, "--tags", self.write("tags.txt", TAGS))
        matrix = scipy.sparse.coo_array((np.ones(len(TAGS)), tuple(np.transpose(TAGS))))
        by_vertex = {v: [tag for u, tag in TAGS if u == v] for v in range(300)}
        for options in (
            {"features": matrix},
            *({"tags": each} for each in ("tags.txt", TAGS, pd.DataFrame(TAGS), by_vertex)),
        ):
            self.assert_close(schurvec.embed(EDGES, TERMINALS, **options).vectors, want)

        array = RANDOM.normal(size=(300, 5))
        self.assert_same_bytes(
            *(schurvec.embed(EDGES, features=each).vectors for each in (array, pd.DataFrame(array)))
        )

    def test_a_server_answers_as_this_process_does(self):
        options = {"features": TABLE, "tags": TAGS, "directed": True}
        client = self.enterContext(schurvec.Client(self.serve().address))
        stored = client.upload("g", EDGES, **options)
        self.assertEqual((stored.directed, stored.edge_count), (True, len(EDGES)))
        indexes = schurvec.index(EDGES, **options), client.index("g", name="live")
        embeddings = (
            schurvec.embed(EDGES, TERMINALS, **options),
            client.embed("g", TERMINALS, name="pinned"),
        )
        new = {"new_vertices": {"a": [], "b": [1, 2]}, "tags": [("a", 3), ("b", 4)]}
        pairs = [(TERMINALS[0], TERMINALS[1]), (TERMINALS[1], TERMINALS[0])]
        for index in indexes:
            index.update(add=[(7, 300), (300, 7), (300, 7)], events=True)
            done = index.update(
                features=pd.DataFrame({"size": [1.5]}, index=[301]), tags=[(301, 3)]
            )
            self.assertEqual(
                (done.graph.vertex_count, done.graph.edge_count), (302, len(EDGES) + 2)
            )
        for here, there in indexes, embeddings:
            self.assertTrue(here.info.directed and there.info.directed)
            self.assert_close(there.lookup(OTHERS, **new), here.lookup(OTHERS, **new))
            first, second = here.lookup(pairs[0])
            for model in here, there:
                self.assert_close(
                    model.similarity(pairs, similarity="dot"),
                    [first[:64] @ second[64:], second[:64] @ first[64:]],
                )
            self.assertEqual(
                *([pick for pick, _ in model.recommend(5, 3)] for model in (here, there))
            )
        self.assertIn(
            301, [vertex for vertex, _ in indexes[0].neighbors(vectors=indexes[0][301])[0]]
        )

    def test_saved_vectors_keep_their_direction_and_their_frame(self):
        old = schurvec.embed(
            nx.DiGraph([edge[:2] for edge in EDGES]), TERMINALS, tags=TAGS, directed=True
        )
        pairs = list(zip(TERMINALS, TERMINALS[1:]))
        old.save("old.npz")
        old.save("old.csv")
        for kept in (
            schurvec.load("old.npz"),
            pickle.loads(pickle.dumps(old)),
            schurvec.load("old.csv", directed=True),
        ):
            self.assert_close(kept.similarity(pairs), old.similarity(pairs))
            later = schurvec.embed(
                [edge[:2] for edge in EDGES[5:]],
                TERMINALS,
                tags=TAGS[9:],
                directed=True,
                frame=kept,
            )
            self.assertLess(later.info.drift, 0.1)
        with self.raises(ValueError, "not directed, unlike"):
            schurvec.embed(EDGES, TERMINALS, tags=TAGS, frame=old)

    def test_an_undirected_networkx_graph_has_both_arcs(self):
        graph = nx.karate_club_graph()
        self.assert_same_bytes(
            *(schurvec.embed(each, directed=True).vectors for each in (graph, graph.to_directed()))
        )

    def test_refusals(self):
        for options, *phrases in [
            ({"features": TABLE.iloc[[0, 1, 0]]}, "row 2", "second row"),
            ({"features": TABLE.assign(size=[np.inf] + [1] * 299)}, "row 0", '"size"'),
            ({"features": TABLE.set_axis([f"v{v}" for v in range(300)])}, "only 0 of those"),
            ({"features": TABLE, "feature_columns": ["age"]}, '"age"'),
            ({"features": "size"}, "size"),
            ({"tags": [(1, "red", -1)]}, "row 0", "at least 0"),
            ({"tags": TAGS, "method": "netmfsc"}, "pooled"),
            ({"directed": True, "bipartite": True}, "needless"),
        ]:
            with self.subTest(phrases), self.raises(ValueError, *phrases):
                schurvec.embed(EDGES, **options)
        with self.raises(ValueError, "must be in new_vertices"):
            schurvec.embed(EDGES, tags=TAGS).lookup(tags=[("a", 3)])
