"""Files of named vectors. A `.npz` has the command line's two arrays, and more."""

import dataclasses
import io
import itertools
import json
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from schurvec import _core, _parquet
from schurvec._backend import Backend, Info, Recipe, Rows
from schurvec._errors import InputError
from schurvec._vertices import Path, Vertex

_PART = "frame."  # Starts the names of some arrays.


def arrays_of(backend: Backend) -> dict[str, Any]:
    """What a pickle holds."""
    names, vectors = backend.rows
    return {"vectors": vectors, "names": np.array(names, dtype=object)} | _frame_arrays(backend)


def _npy_bytes(array: Any) -> bytes:
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def _frame_arrays(backend: Backend) -> dict[str, Any]:
    return {
        "info": np.array(json.dumps(dataclasses.asdict(backend.info))),
        "options": np.array(json.dumps(backend.recipe.options)),
    } | {_PART + name: np.frombuffer(part, np.uint8) for name, part in backend.recipe.parts.items()}


def _names_in(arrays: Mapping[str, Any]) -> list[str]:
    if "name_ends" not in arrays:
        return list(arrays["names"].tolist())
    text, ends = arrays["name_text"].tobytes(), arrays["name_ends"].tolist()
    return [text[start:end].decode() for start, end in itertools.pairwise([0, *ends])]


def backend_of(arrays: Mapping[str, Any]) -> Backend:
    info = Info(**json.loads(arrays["info"].item()))
    parts = {key.removeprefix(_PART): arrays[key].tobytes() for key in arrays if _PART in key}
    recipe = Recipe(json.loads(arrays["options"].item()), parts)
    return Backend(info, _checked(Rows(_names_in(arrays), arrays["vectors"])), recipe)


def write(
    path: Path, backend: Backend, terminals: list[Vertex], normalize: bool, work: _core.Work
) -> None:
    names, vectors = backend.rows
    vectors = _core.normalized(vectors) if normalize else vectors
    frame = backend.info.frame_id or ""
    extension = os.path.splitext(path)[1].lower()
    if extension == ".npz":
        integers = np.array([isinstance(each, int | np.integer) for each in terminals], dtype=bool)
        more = _frame_arrays(backend) | {"integers": integers}
        as_npy = {name: _npy_bytes(array) for name, array in more.items()}
        _replace(
            path, lambda draft: _core.write_vectors(draft, names, vectors, as_npy, frame, work)
        )
    elif extension == ".parquet":
        _replace(
            path, lambda draft: _parquet.write_vectors(os.fsdecode(draft), names, vectors, frame)
        )
    else:
        _core.write_vectors(os.fsencode(path), names, vectors, {}, frame, work)


def read(path: Path, work: _core.Work) -> tuple[Backend, list[Vertex] | None]:
    """With the terminals, if they are not just their names."""
    path = os.fspath(path)
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                is_ours = "info.npy" in archive.namelist()
            if is_ours:
                return _read_saved(path)
        if _parquet.is_parquet(path):
            rows = _checked(Rows(*_parquet.read_vectors(path, work)))
            info = Info(rows.vectors.shape[1], frame_id=_parquet.frame_id(path))
            return Backend(info, rows), None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read as vectors: {error}", "INVALID_FILE") from None
    names, vectors, frame = _core.read_vectors(os.fsencode(path), b"", work)
    if not names:
        raise InputError(f"{path}: there is no file of names beside it", "INVALID_FILE")
    return Backend(Info(vectors.shape[1], frame_id=frame or None), Rows(names, vectors)), None


def _read_saved(path: str) -> tuple[Backend, list[Vertex]]:
    with np.load(path, allow_pickle=False) as arrays:
        backend = backend_of(arrays)
        marked = zip(backend.rows.names, arrays["integers"].tolist(), strict=True)
        return backend, [int(name) if is_integer else name for name, is_integer in marked]


def _checked(rows: Rows) -> Rows:
    """The core trusts these shapes."""
    vectors = np.ascontiguousarray(rows.vectors, dtype=np.float32)
    if vectors.ndim != 2 or vectors.size == 0 or len(vectors) != len(rows.names):
        raise ValueError(f"there are {len(rows.names):,} names for the shape {vectors.shape}")
    if not np.isfinite(vectors).all():
        raise ValueError("not all values are finite")
    return Rows(rows.names, vectors)


def _replace(path: Path, write_to: Callable[[bytes], None]) -> None:
    """Leaves the file at `path` as it was, unless all goes well. It keeps its mode."""
    folder, name = os.path.split(os.path.realpath(path))
    temporary = os.path.join(folder, f".{secrets.token_hex(8)}{os.path.splitext(path)[1]}")
    try:
        open(temporary, "xb").close()
        if os.path.exists(path):
            shutil.copymode(path, temporary)
        write_to(os.fsencode(temporary))
        os.replace(temporary, os.path.join(folder, name))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)
