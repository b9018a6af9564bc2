"""Embeds in the caller's process."""

from typing import Any

from schurvec import _core
from schurvec._backend import Backend, Info, Recipe, Rows
from schurvec._embedding import Embedding, Frame, backend_of
from schurvec._input import GraphLike, open_graph
from schurvec._options import DEFAULT_METHOD, parse_options, split_keywords
from schurvec._terminals import Side, Terminals, TerminalsLike
from schurvec._work import Watch


def _backend_of(model: _core.Model) -> Backend:
    vectors, recipe = model.vectors(), Recipe(*model.saved())
    drift, shared = model.frame_fit or (None, None)
    info = Info(vectors.shape[1], recipe.options["embed.method"], model.rank, None, drift, shared)
    backend = Backend(info, Rows(model.names(), vectors), recipe)
    backend.model = model
    return backend


def embed(
    graph: GraphLike,
    terminals: TerminalsLike = None,
    *,
    side: Side = None,
    frame: Frame = None,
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
        threads: By default, as many as this process has cores.
        memory_limit: Work that needs more, in bytes or as in "4GiB", is refused. By default, most
            of what the machine or the container has.
        progress: Whether long work shows a bar. By default, in a terminal or a notebook.
        **options: The flags of `schurvec embed`, such as `dimension=64`, `max_degree="inf"`,
            `weight_column="rating"` or `bipartite=True`. The default `method` is "pooled".

    Raises:
        ValueError: The input or an option is wrong.
        KeyError: A terminal is not in the graph. This is a ValueError too.
    """
    shaping, reading = split_keywords(options)
    if frame is None:
        base, parsed = None, parse_options(shaping, method=DEFAULT_METHOD)
        parsed.check()
    else:
        earlier = backend_of(frame)
        base = earlier.model
        parsed = parse_options(shaping, method=earlier.info.method or DEFAULT_METHOD)
        base.check_in_frame(parsed)
    with Watch(progress, threads, memory_limit) as work:
        source = open_graph(graph, reading, work)
        wanted = Terminals(terminals, side, source.vocabulary, reading, work)
        built = source.edges.build(work)
        model = wanted.use(lambda choice: _core.Model(built, choice, parsed, base, work))
    backend = _backend_of(model)
    return Embedding(backend, source.vocabulary, wanted.given, progress=progress, threads=threads)
