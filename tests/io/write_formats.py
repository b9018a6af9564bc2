"""Writes seeded random graphs in every format, sharing no code with the readers.

usage: write_formats.py FOLDER GRAPHS MOST_VERTICES

FOLDER/<seed>/ gets one graph on the vertices 1 to n, with `truth` listing n and then its edges.
Files whose names start with "zero" number the vertices from 0.
"""
import bz2
import csv
import gzip
import io
import json
import lzma
import random
import sys
import tarfile
import xml.etree.ElementTree as xml
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp
from write_workbook import write_workbook


class Graph:
    """Odd seeds have weights. Every third has vertices without edges, the last among them."""

    def __init__(self, seed, most_vertices):
        draw = random.Random(seed)
        self.weighted = seed % 2 == 1
        self.n = 2 * draw.randint(4, most_vertices // 2)
        linked = list(range(1, self.n + 1))
        if seed % 3 == 2:
            del linked[draw.randrange(self.n - 1)], linked[-1]
        pairs = {tuple(sorted((u, draw.choice([v for v in linked if v != u]))))
                 for u in linked for _ in range(draw.randint(1, 3))}
        self.edges = [(*draw.sample(pair, 2), 10 ** draw.uniform(-6, 6) if self.weighted else 1)
                      for pair in sorted(pairs)]
        draw.shuffle(self.edges)
        self.vertices = range(1, self.n + 1)
        self.neighbors = {u: [] for u in self.vertices}
        for u, v, w in self.edges:
            self.neighbors[u].append((v, w))
            self.neighbors[v].append((u, w))
        # In a list of edges, only a loop can mention a vertex that has none.
        self.rows = self.edges + [(u, u, 1) for u in self.vertices if not self.neighbors[u]]

    def lines(self, edges, prefix="", separator=" "):
        return "".join(prefix + separator.join(map(repr, edge[:2 + self.weighted])) + "\n"
                       for edge in edges)


def write_tables(graph, folder):
    plain = graph.lines(graph.rows)
    (folder / "plain.txt").write_text(plain)
    (folder / "snap.txt").write_text("# A graph\n" + graph.lines(graph.rows, separator="\t"))
    (folder / "out.konect").write_text(f"% sym positive\n% {len(graph.rows)} 9 9\n" + "".join(
        f"{u} {v} {w!r} 1082008561\n" for u, v, w in graph.rows))
    (folder / "networkx.edgelist").write_text("".join(
        f"{u} {v} {({'weight': w} if graph.weighted else {})}\n" for u, v, w in graph.rows))
    table = pd.DataFrame(graph.rows, columns=["Source", "Target", "Weight"])
    table = table.iloc[:, :2 + graph.weighted]
    table.to_csv(folder / "indexed.csv")
    table.to_csv(folder / "bare.edges", index=False, header=False)
    table.to_csv(folder / "german.csv", index=False, sep=";", decimal=",", encoding="utf-8-sig")
    table.iloc[:, ::-1].to_csv(folder / "excel.tsv", index=False, sep="\t", encoding="utf-16")
    table.to_csv(folder / "quoted.csv", index=False, quoting=csv.QUOTE_ALL, lineterminator="\r")
    if not graph.weighted:
        (folder / "g.adjlist").write_text("".join(
            " ".join(map(str, [u] + [v for v, _ in row])) + "\n"
            for u, row in graph.neighbors.items()))


def write_layouts(graph, folder):
    rows = [row[:2 + graph.weighted] for row in graph.rows]
    names = ["src", "dst", "weight"][:2 + graph.weighted]
    (folder / "counted.txt").write_text(f"{len(rows)}\n" + graph.lines(rows))
    (folder / "colons.dat").write_text(graph.lines(rows, separator="::"))
    (folder / "parts").mkdir()
    for part in range(3):
        table = pd.DataFrame(rows[part::3], columns=names)
        table.to_csv(folder / f"parts/part-{part:05}.csv{'.gz' * (part % 2)}", index=False)
    write_workbook(folder / "g.xlsx", {"Sheet1": [names, *rows]}, shared=graph.weighted)
    np.save(folder / "rows.npy", rows)
    np.save(folder / "edge_index.npy", np.transpose(rows))
    table = pd.DataFrame(rows, columns=["head", "tail", "weight"][:len(names)])
    table.insert(1, "relation", [i % 3 for i in range(len(rows))])
    table.to_csv(folder / "triples.csv")
    if graph.weighted:
        return
    np.savetxt(folder / "edge_index.csv", np.transpose(rows), delimiter=",")
    (folder / "g.nt").write_text("".join(f"<{u}> <urn:p> <{v}> .\n" for u, v in rows))
    (folder / "g.sif").write_text("".join(
        " ".join(map(str, [u] + ["pp"] * bool(row) + [v for v, _ in row])) + "\n"
        for u, row in graph.neighbors.items()))


def write_drawings(graph, folder):
    links = [{"source": u, "target": v} | ({"weight": w} if graph.weighted else {})
             for u, v, w in graph.edges]
    nodes = [{"id": u} for u in graph.vertices]
    (folder / "g.json").write_text(json.dumps({"nodes": nodes, "links": links}, indent=1))
    root = xml.Element("gexf", xmlns="http://www.gexf.net/1.2draft")
    body = xml.SubElement(root, "graph")
    for kind, items in ("node", nodes), ("edge", links):
        group = xml.SubElement(body, kind + "s")
        for item in items:
            xml.SubElement(group, kind, {key: repr(value) for key, value in item.items()})
    xml.ElementTree(root).write(folder / "g.gexf", encoding="utf-8", xml_declaration=True)
    declared = "".join(f"{u};\n" for u in graph.vertices)
    (folder / "g.dot").write_text("graph {\n" + declared + "".join(
        f'"{u}" -- {v} {f"[weight={w!r}]" * graph.weighted}\n' for u, v, w in graph.edges) + "}\n")


def write_numbered(graph, folder):
    n, m = graph.n, len(graph.edges)
    (folder / "g.graph").write_text(f"% METIS\n{n} {m} {int(graph.weighted)}\n" + "".join(
        " ".join(f"{v} {w!r}" if graph.weighted else str(v) for v, w in row) + "\n"
        for row in graph.neighbors.values()))
    arcs = graph.lines(graph.edges, "a " if graph.weighted else "e ")
    problem = "sp" if graph.weighted else "edge"
    (folder / "g.gr").write_text(f"c DIMACS\np {problem} {n} {m}\n{arcs}")
    (folder / "g.net").write_text(f"*Vertices {n}\n*Edges\n" + graph.lines(graph.edges))
    backwards = [(n + 1 - u, n + 1 - v, w) for u, v, w in graph.edges]
    (folder / "labelled.net").write_text(f"*network g\n*vertices {n}\n" + "".join(
        f'{n + 1 - u} "{u}" 0.1 0.2\n' for u in graph.vertices)
        + "*arcs\n" + graph.lines(backwards))


def write_markup(graph, folder):
    (folder / "g.gml").write_text('Creator "test"\ngraph [\n' + "".join(
        f'  node [ id {10 * u} label "{u}" graphics [ x 1.5 ] ]\n' for u in graph.vertices
    ) + "".join(
        f"  edge [ source {10 * u} target {10 * v} {f'weight {w!r}' * graph.weighted} ]\n"
        for u, v, w in graph.edges) + "]\n")
    root = xml.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    xml.SubElement(root, "key", {"id": "d0", "for": "edge", "attr.name": "weight"})
    body = xml.SubElement(root, "graph", edgedefault="undirected")
    for u in graph.vertices:
        xml.SubElement(body, "node", id=str(u))
    for u, v, w in graph.edges:
        edge = xml.SubElement(body, "edge", source=str(u), target=str(v))
        if graph.weighted:
            xml.SubElement(edge, "data", key="d0").text = repr(w)
    xml.ElementTree(root).write(folder / "g.graphml", encoding="utf-8")
    xml.ElementTree(root).write(folder / "wide.graphml", encoding="utf-16")


def write_matrices(graph, folder):
    u, v, w = map(np.array, zip(*graph.edges))
    one_way = sp.coo_matrix((w.astype(float), (u - 1, v - 1)), shape=(graph.n, graph.n))
    matrix = (one_way + one_way.T).tocsr()
    field = None if graph.weighted else "pattern"
    scipy.io.mmwrite(folder / "symmetric.mtx", matrix, field=field, precision=17)
    scipy.io.mmwrite(folder / "general.mtx", one_way, field=field, precision=17)
    scipy.io.mmwrite(folder / "array.mtx", matrix.toarray(), precision=17)
    scipy.io.mmwrite(folder / "general-array.mtx", one_way.toarray(), precision=17)
    narrow = matrix if graph.weighted else matrix.astype(bool)
    for kind in "csr", "csc", "coo", "dia":
        sp.save_npz(folder / f"zero-{kind}.npz", narrow.asformat(kind), compressed=kind != "csc")
    sp.save_npz(folder / "zero-bsr.npz", matrix.tobsr((2, 1 + graph.weighted)))
    np.savez(folder / "zero-gnn.npz", adj_data=matrix.data.astype(">f8"), adj_shape=matrix.shape,
             adj_indices=matrix.indices, adj_indptr=matrix.indptr, labels=np.zeros(graph.n))
    scipy.io.savemat(folder / "g.mat", {"group": sp.eye(graph.n), "network": matrix})
    scipy.io.savemat(folder / "packed.mat", {"about": {"a": "b"}, "A": narrow}, do_compression=True)
    scipy.io.savemat(folder / "dense.mat", {"A": narrow.toarray()})
    np.save(folder / "zero-dense.npy", narrow.toarray())
    np.savetxt(folder / "zero-matrix.txt", matrix.toarray())
    table = pd.DataFrame(matrix.toarray(), index=graph.vertices, columns=graph.vertices)
    table.to_csv(folder / "named-matrix.csv")


def zstd_frame(data):
    """One block that is stored as it is, since Python has no zstd module."""
    return (b"\x28\xb5\x2f\xfd\xa0" + len(data).to_bytes(4, "little") +
            (len(data) << 3 | 1).to_bytes(3, "little") + data)


def write_packed(folder):
    plain = (folder / "plain.txt").read_bytes()
    (folder / "plain.txt.gz").write_bytes(gzip.compress(plain))
    (folder / "two-members.GZ").write_bytes(gzip.compress(plain[:9]) + gzip.compress(plain[9:]))
    (folder / "g.graph.xz").write_bytes(lzma.compress((folder / "g.graph").read_bytes()))
    (folder / "g.mat.bz2").write_bytes(bz2.compress((folder / "g.mat").read_bytes()))
    (folder / "g.gml.zst").write_bytes(zstd_frame((folder / "g.gml").read_bytes()))
    with zipfile.ZipFile(folder / "repository.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.html", "<p>Please cite</p>")
        archive.write(folder / "symmetric.mtx", "données/g.mtx")
    with tarfile.open(folder / "konect.tar.bz2", "w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("g/README.g"), io.BytesIO())
        archive.add(folder / "out.konect", "g/out.g")


def write_graph(seed, most_vertices, folder):
    graph = Graph(seed, most_vertices)
    folder.mkdir(parents=True)
    (folder / "truth").write_text(
        f"{graph.n}\n" + "".join(f"{u} {v} {w!r}\n" for u, v, w in graph.edges))
    for write in (write_tables, write_layouts, write_drawings, write_numbered, write_markup,
                  write_matrices):
        write(graph, folder)
    write_packed(folder)


if __name__ == "__main__":
    for number in range(int(sys.argv[2])):
        write_graph(number, int(sys.argv[3]), Path(sys.argv[1], str(number)))
