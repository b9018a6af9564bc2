"""Embeds in the caller's process."""

import secrets
from typing import Any

from schurvec import _core
from schurvec._backend import Backend, Info, Recipe, Rows
from schurvec._embedding import Embedding, Frame, backend_of
from schurvec._errors import Error, InputError
from schurvec._index import Index, LocalIndexBackend
from schurvec._input import GraphLike, open_graph
from schurvec._options import DEFAULT_METHOD, parse_options, split_keywords
from schurvec._terminals import Side, Terminals, TerminalsLike
from schurvec._work import Watch


def _backend_of(model: _core.Model, frame_id: str | None = None) -> Backend:
    vectors, recipe = model.vectors(), Recipe(*model.saved())
    drift, shared = model.frame_fit or (None, None)
    method, frame_id = recipe.options["embed.method"], frame_id or model.frame_id
    info = Info(vectors.shape[1], method, model.rank, None, drift, shared, frame_id)
    backend = Backend(info, Rows(model.names(), vectors), recipe)
    backend.model = model
    return backend


def embed(
    graph: GraphLike,
    terminals: TerminalsLike = None,
    *,
    side: Side = None,
    frame: Frame = None,
    max_drift: float | None = None,
    skip_unknown: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Embedding:
    """Computes a vector for each terminal of a graph, in this process.

    Args:
        graph: A path, a DataFrame or Arrow table, an array or list of edges, a SciPy sparse matrix
            or a NetworkX graph.
        terminals: The vertices to embed, or the path of a file of them. By default, all.
        side: In place of `terminals`, all of one side of a graph that is read as `bipartite`.
        frame: An earlier result, or the path of one, whose frame the vectors are to share. Models
            that were trained on that then work on these. Its options are the defaults.
        max_drift: With more drift from `frame`, it raises an `Error`.
        skip_unknown: Leaves out the terminals that are not in the graph, and warns of their count.
        threads: By default, as many as this process has cores.
        memory_limit: Work that needs more, in bytes or as in "4GiB", is refused. By default, most
            of what the machine or the container has.
        progress: Whether long work shows a bar. By default, in a terminal or a notebook.
        **options: The flags of `schurvec embed`, such as `dimension=64`, `max_degree="inf"`,
            `weight_column="rating"` or `bipartite=True`. The default `method` is "pooled".
            With `directed=True`, each edge is an arc. `features` is a path, a DataFrame with a row
            for each vertex, an array or sparse matrix whose row i is the vertex i, or the names of
            a NetworkX graph's attributes. `tags` is a path, rows of a vertex, a tag and perhaps a
            value, or a mapping from vertices to their tags.

    Raises:
        ValueError: The input or an option is wrong.
        KeyError: A terminal is not in the graph. This is a ValueError too.
    """
    shaping, reading = split_keywords(options)
    if max_drift is not None and (frame is None or not max_drift >= 0):
        message = "max drift must be at least 0, and needs a frame to measure it from"
        raise InputError(message, "INVALID_OPTION")
    frame_id = None
    if frame is None:
        base, parsed = None, parse_options(shaping, method=DEFAULT_METHOD)
        parsed.check()
    else:
        earlier = backend_of(frame)
        base, frame_id = earlier.model, earlier.info.frame_id
        parsed = parse_options(shaping, method=earlier.info.method or DEFAULT_METHOD)
        base.check_in_frame(parsed)
    with Watch(progress, threads, memory_limit) as work:
        source = open_graph(graph, reading, work)
        wanted = Terminals(terminals, side, source.vocabulary, reading, work)
        built = source.build(work)
        skips = bool(skip_unknown)
        model = wanted.use(lambda choice: _core.Model(built, choice, skips, parsed, base, work))
        backend = _backend_of(model, frame_id)
        given = wanted.kept(backend.rows.names, len(backend.rows.names))
    if max_drift is not None and (drift := backend.info.drift or 0) > max_drift:
        message = f"the drift from the frame's base is {drift:.3f}, above the most allowed"
        raise Error(message, "TOO_MUCH_DRIFT")
    return Embedding(
        backend,
        source.vocabulary,
        given,
        progress=progress,
        threads=threads,
        memory_limit=memory_limit,
    )


def index(
    graph: GraphLike,
    terminals: TerminalsLike = None,
    *,
    side: Side = None,
    skip_unknown: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Index:
    """Builds an index in this process. It answers for any vertex, and follows `Index.update`.

    The arguments are those of `embed`. `terminals` or `side` give the candidates, which searches
    choose from; by default every vertex is one.
    """
    shaping, reading = split_keywords(options)
    parsed = parse_options(shaping, method=DEFAULT_METHOD)
    parsed.check()
    with Watch(progress, threads, memory_limit) as work:
        source = open_graph(graph, reading, work)
        wanted = Terminals(terminals, side, source.vocabulary, reading, work)
        built, skips = source.build(work), bool(skip_unknown)
        made = wanted.use(lambda choice: _core.Index(built, choice, skips, parsed, work))
    mark = _core.DIRECTED_MARK if source.directed else ""
    backend = LocalIndexBackend(made, secrets.token_hex(16) + mark)
    return Index(
        backend, source.vocabulary, progress=progress, threads=threads, memory_limit=memory_limit
    )
