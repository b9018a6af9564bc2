"""Every kind of graph gives the command line's vectors, or a clear refusal."""
import dataclasses
import gzip
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import schurvec
import scipy.sparse
from support import EDGES, PAIRS, TERMINALS, PackageTest

FRAME = pd.DataFrame(EDGES, columns=["source", "target", "weight"])


def sparse_matrix():
    return scipy.sparse.coo_array((FRAME.weight, (FRAME.source, FRAME.target)), shape=(300, 300))


class SameVectorsTest(PackageTest):
    def check(self, graphs, want, terminals=TERMINALS, **options):
        for kind, graph in graphs.items():
            with self.subTest(kind):
                result = schurvec.embed(graph, terminals, **options)
                self.assert_close(result.vectors, want)
                self.assertEqual(result.names, list(terminals))

    def test_weighted(self):
        want = self.by_command()
        FRAME.to_parquet("edges.parquet")
        FRAME.assign(part=FRAME.index % 3).to_parquet("parts", partition_cols=["part"])
        Path("edges.csv.gz").write_bytes(gzip.compress(FRAME.to_csv(index=False).encode()))
        graph = nx.Graph()
        graph.add_weighted_edges_from(EDGES)
        nx.write_graphml(graph, "edges.graphml")
        self.check({
            "text": "edges.txt", "gzip": Path("edges.csv.gz"), "GraphML": "edges.graphml",
            "Parquet": "edges.parquet", "a folder of Parquet": "parts",
            "DataFrame": FRAME,
            "shuffled": FRAME.sample(frac=1, random_state=0)[["weight", "target", "source"]],
            "other names": FRAME.set_axis(["From", "To", "count"], axis=1).assign(year=2020),
            "no names": pd.DataFrame(EDGES),
            "nullable": FRAME.convert_dtypes(),
            "backed by Arrow": FRAME.convert_dtypes(dtype_backend="pyarrow"),
            "floats": FRAME.astype(float),
            "text columns": FRAME.astype(str),
            "categories": FRAME.astype({"source": pd.CategoricalDtype(range(999))}),
            "Arrow": pa.table(FRAME),
            "array": np.array(EDGES), "records": FRAME.to_records(index=False),
            "list": EDGES, "generator": iter(EDGES),
            "triangle": sparse_matrix(),
            "symmetric": scipy.sparse.csr_matrix(sparse_matrix() + sparse_matrix().T),
            "NetworkX": graph, "directed": graph.to_directed(),
        }, want)

    def test_unweighted(self):
        want = self.by_command(PAIRS)
        self.check({"array": np.array(PAIRS, np.uint16), "edge_index": np.array(PAIRS).T,
                    "text": np.array(PAIRS).astype(str), "repeats": PAIRS + PAIRS[:9],
                    "NetworkX": nx.Graph(PAIRS), "booleans": sparse_matrix().astype(bool)}, want)
        graph = nx.from_pandas_edgelist(FRAME, edge_attr=True)
        self.check({"DataFrame": FRAME, "sparse": sparse_matrix(), "NetworkX": graph}, want,
                   unweighted=True)

    def test_text_names(self):
        edges = [(f"é{u}", f"é{v}", weight) for u, v, weight in EDGES]
        terminals = [f"é{v}" for v in TERMINALS]
        frame = pd.DataFrame(edges, columns=FRAME.columns)
        self.check({"DataFrame": frame, "Arrow": pa.table(frame), "list": edges,
                    "as Polars has it": pa.table(frame).cast(pa.schema(
                        zip(frame.columns, [pa.string_view(), pa.string_view(), pa.float64()])))},
                   self.by_command(edges, terminals), terminals)

    def test_columns_by_keyword(self):
        want = self.by_command()
        named = FRAME.set_axis(["b", "a", "w2"], axis=1).assign(weight=7)
        named = named[["weight", "w2", "a", "b"]]
        self.check({"names": named}, want, source_column="a", target_column="b", weight_column="w2")
        self.check({"labels": named.set_axis(range(4), axis=1)}, want,
                   source_column=2, target_column=3, weight_column=1)
        graph = nx.from_pandas_edgelist(named, "a", "b", edge_attr=True)
        self.check({"attribute": graph}, want, weight_column="w2")

    def test_options_are_the_flags(self):
        for options, flags in [
            ({"dimension": np.int64(8), "theta": 0.5, "seed": 3},
             ["--method", self.METHOD, "--dimension", 8, "--theta", 0.5, "--seed", 3]),
            ({"method": "netmfsc", "max_degree": np.inf, "context": "terminals", "window": 4},
             ["--method", "netmfsc", "--max-degree", "inf", "--context", "terminals",
              "--window", 4]),
            ({"method": "deepwalk", "coarsener": "contraction"},
             ["--method", "deepwalk", "--coarsener", "contraction"]),
        ]:
            self.check({"list": EDGES}, self.embed(EDGES, TERMINALS, *flags)[0], **options)

    def test_two_sides(self):
        terminals = [f"target:{v}" for v in FRAME.target.unique()[:40]]
        want = self.by_command(EDGES, terminals, "--bipartite")
        self.check({"file": "edges.txt", "DataFrame": FRAME,
                    "rectangle": sparse_matrix().tocsr()[:FRAME.source.max() + 1]},
                   want, terminals, bipartite=True)
        side = schurvec.embed(FRAME, side="target", bipartite=True)
        self.assertEqual(side.names, sorted({f"target:{v}" for v in FRAME.target}))
        with schurvec.Client(self.serve().address) as client:
            client.upload("g", FRAME, bipartite=True)
            self.assert_close(client.embed("g", side="target").vectors, side.vectors)
        with self.raises(KeyError, '"target:7"'):
            schurvec.embed([(1, 7)], [7], bipartite=True)

    def test_triples(self):
        triples = pd.DataFrame({"head": FRAME.source, "relation": FRAME.index % 3,
                                "tail": FRAME.target})
        self.check({"DataFrame": triples}, self.by_command(PAIRS))

    def test_doubts_are_warnings(self):
        FRAME.rename(columns={"weight": "distance"}).to_csv("roads.csv", index=False)
        for graph in "roads.csv", pd.read_csv("roads.csv"):
            with self.assertWarnsRegex(schurvec.SchurvecWarning, "distance"):
                schurvec.embed(graph, TERMINALS)

    def test_terminals(self):
        want = self.by_command()
        pd.DataFrame({"node_id": TERMINALS}).to_csv("headed.csv", index=False)
        for terminals in [np.array(TERMINALS), pd.Series(TERMINALS, dtype=float), iter(TERMINALS),
                          pa.array(TERMINALS), "terminals.txt", Path("headed.csv")]:
            self.assert_close(schurvec.embed(FRAME, terminals).vectors, want)
        everything = schurvec.embed(FRAME)
        self.assertEqual(everything.names, list(range(300)))
        self.assert_close(everything.vectors, self.by_command(EDGES, range(300)))


@dataclasses.dataclass(frozen=True, repr=False)
class Opaque:
    """Equal ones print differently."""
    key: int


class VerticesTest(PackageTest):
    def test_any_hashable_comes_back(self):
        nodes = [(0, 1), ((0,), "a"), frozenset(range(5000)), Opaque(1), 2.5, b"x", "y", 7, 2**70]
        result = schurvec.embed(nx.cycle_graph(nodes), dimension=4)
        self.assertCountEqual(map(id, result.names), map(id, nodes))
        rows = dict(zip(result.names, result.vectors))
        for same in [(np.int64(0), 1.0), Opaque(1), np.int8(7)]:
            np.testing.assert_array_equal(result[same], rows[same])
        self.assertCountEqual([v for v, _ in result.neighbors("y", count=99)],
                              [v for v in nodes if v != "y"])

    def test_one_spelling_is_never_merged(self):
        for graph in [nx.Graph([(7, 1), ("7", 2)]), [(7, 1), ("7", 2)], [((1, 2), "(1, 2)")],
                      pd.DataFrame({"source": [7, 1], "target": ["a", "7"]})]:
            with self.raises(ValueError, "differ, but both are spelt"):
                schurvec.embed(graph)
        with self.raises(ValueError, "7 and '7'"):
            schurvec.embed(PAIRS, [7, "7"])

    def test_vertices_without_edges_exist(self):
        graph = nx.Graph(PAIRS)
        graph.add_node(300)
        matrix = sparse_matrix()
        matrix.resize(301, 301)
        for each in graph, matrix:
            with self.assertWarnsRegex(schurvec.SchurvecWarning, "1 without edges") as caught:
                self.assertFalse(schurvec.embed(each, [*TERMINALS, 300])[300].any())
            self.assertEqual(caught.filename, __file__)

    def test_large_integers_stay_exact(self):
        ids = np.array([[2**64 - 1, 2**63], [2**63, 5], [5, 2**64 - 2]], np.uint64)
        self.assertCountEqual(schurvec.embed(ids, dimension=2).names, np.unique(ids).tolist())


class RefusalTest(PackageTest):
    def test_a_bad_row_is_named_by_its_index(self):
        def changed(column, value, frame=FRAME):
            frame = frame.set_axis([f"r{i}" for i in range(len(frame))])
            return frame.assign(**{column: frame[column].mask(frame.index == "r400", value)})

        for frame, cause in [
            (changed("target", np.nan), "the target is missing"),
            (changed("source", pd.NA, FRAME.convert_dtypes()), "the source is missing"),
            (changed("source", None, FRAME.astype(str)), "the source is missing"),
            (changed("source", "", FRAME.astype(str)), "a vertex name is empty"),
            (changed("weight", np.nan), "the weight is missing"),
            (changed("weight", -3), "is negative; weights must be at least 0"),
            (changed("weight", np.inf), "is infinite"),
            (changed("weight", "much", FRAME.astype(str)), "the weight 'much' is not a number"),
            (changed("source", 2.0**60, FRAME.astype(float)), "too large for a float64"),
        ]:
            with self.subTest(cause), self.raises(ValueError, "DataFrame, index 'r400': ", cause):
                schurvec.embed(frame, TERMINALS)
        with self.raises(ValueError, "the table, row 1: the target is missing"):
            schurvec.embed(pa.table({"a": ["x", "y"], "b": ["y", None]}))

    def test_what_is_no_graph(self):
        for graph, phrase in [
            (np.ones((5, 5)), "not (5, 5)"), ({"a": ["b"]}, "not dict"), (7, "not int"),
            ([(1, 2), (2, 3, 4.0)], "row 1"), ([([1], 2)], "hashable"), ([], "empty"),
            (FRAME[:0], "empty"), (FRAME[["source"]], "no column for the target"),
            (scipy.sparse.eye(2, 3), "bipartite=True"), (-scipy.sparse.eye(2, k=1), "entry (0, 1)"),
            (nx.Graph([(1, 2, {"weight": -1})]), "edge (1, 2)"), ("absent.txt", "cannot open"),
        ]:
            with self.subTest(phrase), self.raises(ValueError, phrase):
                schurvec.embed(graph)

    def test_messages_are_the_command_lines(self):
        self.write("bad.txt", [(1, 2, 1), (2, 3, -1)])
        self.write("edges.txt", EDGES)
        for graph, terminals, options, kind in [
            ("bad.txt", [1], {}, ValueError),
            ("edges.txt", [1, "007", 999], {}, KeyError),
            ("edges.txt", [1], {"dimension": 0}, ValueError),
            ("edges.txt", [1], {"method": "best"}, ValueError),
            ("edges.txt", [1], {"method": "line", "rounds": 5}, ValueError),
            ("edges.txt", [1], {"weight_column": "price"}, ValueError),
        ]:
            with self.raises(kind) as caught:
                schurvec.embed(graph, terminals, **options)
            flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
            self.refused(["embed", graph, "--terminals", self.write("names.txt", terminals),
                          "--output", "out.npy", *flags], str(caught.exception))

    def test_keywords_that_cannot_apply(self):
        for graph, options, phrase in [
            (FRAME, {"dimensions": 8}, "dimensions"),
            (FRAME, {"encoding": "GBK"}, "does not apply"),
            (nx.Graph(PAIRS), {"source_column": "a"}, "does not apply"),
            (nx.Graph(PAIRS), {"weight_column": "w"}, "no edge has"),
            (FRAME, {"threads": 0}, "threads"), (FRAME, {"memory_limit": "1KiB"}, "limit is"),
        ]:
            with self.subTest(phrase), self.raises(ValueError, phrase):
                schurvec.embed(graph, **options)
