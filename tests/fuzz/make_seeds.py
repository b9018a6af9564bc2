"""Writes the inputs that each fuzz target starts from into FOLDER/<target>/."""
import io
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "io"))
from write_formats import write_graph
from write_workbook import write_workbook

TARGETS = {".mtx": "matrix_market", ".graph": "metis", ".gr": "dimacs", ".net": "pajek",
           ".gml": "gml", ".graphml": "graphml", ".npz": "npz", ".mat": "mat",
           ".adjlist": "adjacency_list", ".sif": "sif", ".nt": "ntriples", ".gexf": "gexf",
           ".json": "json", ".dot": "dot", ".npy": "npy", ".xlsx": "xlsx",
           "edge_index.csv": "edge_index", "named-matrix.csv": "matrix"}

# What the random graphs do not have.
TEXTS = {
    "edge_list": [
        'sep=;\nReport;;\n;;\n"";from;to;Weight\n1;"a ""b""";Zoë;1.234,5\n2;"c\nd";#e;12 %\n',
        '"a" "b"\n"1" "x y" "z"\n"2" "z" "w" # note\n', "% bip unweighted\n% 2 1 2\n1 1\n1 2\n",
        "# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n" + "123456789012 7\n" * 9,
        "a knows b\nb knows c\nc likes a\n", "#x a\na #N/A\n", "a\tx y z\nb\tx y\nc\tz\n",
        "userId,movieId,rating\n1,2,-1\n2,1,5\n", "A,1,x,p,q\nA,1,x,q,r\nB,2,y,r,s\nB,2,x,s,p\n",
        "user,p,q,r\nx,1,0,0\ny,0,,2\n", 'user,item\n"a \\"b\\"",É\n"c,\\\\",e\u0301\n',
        "1 2 3 4\n2 1\n3 1 4\n", "3 2\n2\n1 3\n2\n", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"],
    "adjacency_list": ['1: 2, 3\n"a b" c # d\n% e\n', 'a,b,,"c d"\nb\n'],
    "sif": ["Title\n\na b\tpp\tc\td\ne\n", "source metaedge target\na x b\n"],
    "ntriples": ['# c\n_:a <p> "x\\"y"@en .\n<\\u00E9> <p> "1"^^<t> <g> .\n<a> <p> _:b.\n'],
    "gexf": ['<gexf><graph><attributes class="edge"><attribute id="0" title="count"><default>2'
             '</default></attribute></attributes><node id="a" label="b"/><edge source="a" '
             'target="a"><attvalue for="0" value="3"/></edge></graph></gexf>'],
    "json": ['{"elements": [{"data": {"id": "a", "x": NaN}}, {"source": [[0], 1], "target": "a"}]}',
             '{"graph": {"nodes": {"a": {}}, "edges": [[0, 0, {"weight": -Infinity}]]}}',
             '{"from": 1, "to": 2, "w": null}\n{"from": "\\u00e9", "to": true}\n'],
    "dot": ['/* c */ strict digraph g { a = b; edge [weight=2] // d\n'
            'a:p -> "b" + "c\\"" -> subgraph s { d, e -> { -1.5 } } [label=<a<b>>][x] }',
            'graph { subgraph s { edge [weight=""] a } b -- subgraph s { { c } } }'],
    "matrix": ["Title\n\n;a;b\na;-;0,5\nb;;\n", "0 1\n1 0\n", '"a" "b"\n"a" 0 1\n"b" 1 0\n'],
    "edge_index": [",0,1\n0,5,6\n1,6,7\n", "Title\nsource 1 2\ntarget 2 3\nweight 0.5 1\n"],
    "metis": ["3 2 111 2\n9 1 1 2 5\n9 1 1 1 5 3 6\n9 1 1 2 6\n"],
    "dimacs": ["p tw 3 2\n1 2\nn 1 5\n2 3\n"],
    "pajek": ["*Vertices 3 1\n*Matrix\n1 0.5\n*Arcslist\n1 2 3\n*Edges\n1 2 c Blue\n"
              "*Partition p\n*Vertices 3\n1\n"],
    "gml": ['# c\ngraph [ node [ id "a" label "&auml;&#x41;&#66;&amp;" ] '
            'edge [ source "a" target "a" value 2 note "x" ] ]'],
    "graphml": ['<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE graphml SYSTEM "g.dtd" [ ]>'
                '<graphml><key id="weight"><default>2</default></key><graph><node id="a&amp;">'
                '<graph><node id="b"/></graph></node><edge source="b" target="&#65;"/>'
                "<!-- c --></graph></graphml>"],
    "lists": ["A title\n\nname\nZoë\n# c\n#tag\n", ',id,label\n0,"a,b",x\n1,c,\n', "1 2 3\n4 5\n",
              '"x"\n"1" "a"\n"2" "b"\n', "source\ttarget\tlabel\n1\t2\t1\n2\t3\tfalse\n"],
    "vectors": ["2 2\na 1 2e-3\n#b -0.5 3\n", "name,d0,d1\n'=a,1,2\n\"b,c\",3,4\n", "a\t1\nb\t2\n",
                "Title\n\n;d1;name;d0\n0;0,5;a;1\n1;2;b;3\n", 'id,v\n1,"[0.5, 1]"\n2,"{2,3}"\n',
                '{"name": "a", "vector": [0.5, 1]}\n{"id": 2, "embedding": [2, 3]}\n',
                "0.5\t1\n2\t3\n"],
    "features": ['name,age,city\na,31,Oslo\nb,,"R, x"\nc,-2e3,Oslo\n', "1 x 2\n1 y\n2 x 0.5\n"],
    "baskets": ['Item 1,Item 2\na,"b c",\nd\n', "1 2 3\n2\n"],
}


def as_tar(zipped):
    """A zip's checksums would stop nearly every mutation short of the parser. A tar has none."""
    result = io.BytesIO()
    with zipfile.ZipFile(zipped) as source, tarfile.open(fileobj=result, mode="w") as archive:
        for name in source.namelist():
            member = tarfile.TarInfo(name)
            member.size = source.getinfo(name).file_size
            archive.addfile(member, source.open(name))
        length = archive.offset
    return result.getvalue()[:length]


def seeds():
    for target, texts in TEXTS.items():
        yield from ((target, text.encode()) for text in texts)
    for dtype in "<f2", ">f4", "<i2":
        npy, npz = io.BytesIO(), io.BytesIO()
        np.save(npy, np.eye(2, 3, dtype=dtype, order="F"))
        np.savez(npz, vectors=np.eye(2, dtype=dtype), names=["a", "é"])
        yield from (("vectors", npy.getvalue()), ("vectors", as_tar(npz)))
    with tempfile.TemporaryDirectory() as scratch:
        for seed in 1, 2:
            write_graph(seed, 8, Path(scratch, str(seed)))
        write_workbook(Path(scratch, "1", "merged.xlsx"), merged=["A1:A2"],
                       sheets={"s": [["a_x000D_", "b", 1.5], [None, "c", "2,5"]]})
        for path in sorted(Path(scratch).glob("*/*.*")):
            target = TARGETS.get(path.name) or TARGETS.get(path.suffix, "edge_list")
            yield target, as_tar(path) if target in ("npz", "xlsx") else path.read_bytes()


if __name__ == "__main__":
    for number, (name, data) in enumerate(seeds()):
        Path(sys.argv[1], name).mkdir(parents=True, exist_ok=True)
        Path(sys.argv[1], name, f"seed-{number}").write_bytes(data)
