"""Folders on any file system that Spark can reach."""

import copy
import json
import re
from typing import Any, cast

from pyspark.sql import DataFrame, DataFrameReader, SparkSession

from schurvec._errors import Error

_RECORD = "done.json"


class Folder:
    """A path as Hadoop takes it, which need not exist yet. It holds tables, and one record."""

    def __init__(self, spark: SparkSession, path: str) -> None:
        self._spark = spark
        self._java = cast(Any, spark._jvm)
        self._hadoop_path = self._java.org.apache.hadoop.fs.Path
        given = self._hadoop_path(path)
        self._files = given.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf())
        self._path = self._files.makeQualified(given)

    def __str__(self) -> str:
        return str(self._path.toString())

    def __truediv__(self, name: str) -> "Folder":
        child = copy.copy(self)
        child._path = self._hadoop_path(self._path, name)
        return child

    def exists(self) -> bool:
        return bool(self._files.exists(self._path))

    def list_names(self) -> list[str]:
        entries = self._files.listStatus(self._path) if self.exists() else []
        return sorted(entry.getPath().getName() for entry in entries)

    def delete(self) -> None:
        # The record goes first, so that half a folder never passes for a whole one.
        self._files.delete((self / _RECORD)._path, False)
        self._files.delete(self._path, True)

    def move_to(self, target: "Folder") -> None:
        # Hadoop would move it into a target that exists.
        if target.exists() or not self._files.rename(self._path, target._path):
            raise Error(f"could not rename {self} to {target}")

    def write_table(self, table: DataFrame) -> DataFrame:
        """Returns `table` as read back, which keeps the plans of later steps short."""
        table.write.mode("overwrite").parquet(str(self))
        return self.read_table(self._spark.read.schema(table.schema))

    def read_table(self, reader: DataFrameReader | None = None) -> DataFrame:
        without_wildcards = re.sub(r"[][{}*?\\]", r"\\\g<0>", str(self))
        return (reader or self._spark.read).parquet(without_wildcards)

    def write_record(self, record: dict[str, Any]) -> None:
        """Marks the folder as complete. The record appears whole or not at all."""
        draft = self / f"{_RECORD}.draft"
        stream = self._files.create(draft._path, True)
        stream.write(json.dumps(record, indent=1).encode())
        stream.close()
        draft.move_to(self / _RECORD)

    def read_record(self) -> dict[str, Any] | None:
        """None unless the folder is complete."""
        file = self / _RECORD
        if not file.exists():
            return None
        stream = self._files.open(file._path)
        try:
            return dict(json.loads(self._java.org.apache.commons.io.IOUtils.toByteArray(stream)))
        finally:
            stream.close()
