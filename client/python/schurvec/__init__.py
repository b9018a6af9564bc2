"""Embeds chosen vertices of a large graph, the terminals, without embedding the rest.

    result = schurvec.embed(graph, terminals, dimension=128)
    result.vectors, result.names, result["alice"], result.neighbors("alice")

`embed` and `index` work in this process, `Client` on a server, and `spark.embed` on Spark.
"""

import importlib
from typing import TYPE_CHECKING, Any

from schurvec import _core
from schurvec._backend import Info
from schurvec._embedding import Embedding, load
from schurvec._errors import Error, SchurvecWarning
from schurvec._index import Index
from schurvec._local import embed, index

if TYPE_CHECKING:
    from schurvec._remote.client import Client

__all__ = [
    "Client",
    "Embedding",
    "Error",
    "Index",
    "Info",
    "SchurvecWarning",
    "embed",
    "index",
    "load",
]
__version__: str = _core.VERSION


def __getattr__(name: str) -> Any:
    # gRPC takes longer to import than all the rest, and pyspark need not be installed.
    if name == "Client":
        return importlib.import_module("schurvec._remote.client").Client
    if name == "spark":
        return importlib.import_module("schurvec.spark")
    raise AttributeError(f"module 'schurvec' has no attribute {name!r}")
