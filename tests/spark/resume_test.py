"""What a call takes from the work_dir, and what it leaves there."""
from pathlib import Path
from unittest import mock

from session import EDGES, TERMINALS, SparkTest

import schurvec
from schurvec.spark import _job
from schurvec.spark._folder import Folder


class StoppedError(Exception):
    pass


class ResumeTest(SparkTest):
    def setUp(self):
        super().setUp()
        self.work_dir = self.folder / "my [work] 100%"

    def test_a_round_without_its_record_is_done_again(self):
        (self.work_dir / "round-1").mkdir(parents=True)
        mine = self.work_dir / "round-1/notes.txt"
        mine.write_text("mine")
        write_record = Folder.write_record

        def stop_at_round_2(folder, record):
            if str(folder).endswith("round-2"):
                raise StoppedError
            write_record(folder, record)

        with mock.patch.object(Folder, "write_record", stop_at_round_2), self.raises(StoppedError):
            self.on_spark(max_edges=600)
        _, report = self.on_spark(EDGES[::-1], max_edges=600)
        self.assertEqual((report["resumed_round"], len(report["rounds"])), (1, 2))
        coarse = Path(report["coarse_graph"].removeprefix("file:"))
        self.assertEqual({it.name for it in coarse.parent.iterdir()},
                         {"names", "round-2", coarse.name})

        with mock.patch.object(_job, "vertices_of", side_effect=StoppedError):
            vectors, report = self.on_spark(max_edges=600, dimension=4)
        self.assertEqual((vectors.shape[1], report["resumed_round"]), (4, 2))

        # A fresh start would stop before round 2.
        _, report = self.on_spark(max_edges=len(EDGES))
        self.assertEqual((report["resumed_round"], report["rounds"]), (None, []))
        self.assertEqual(mine.read_text(), "mine")

        next((coarse / "edges").glob("*.parquet")).rename(self.folder / "lost")
        next((coarse.parent / f"coarse-{len(EDGES)}-random-0/edges").glob("*.parquet")).rename(
            coarse / "edges/part-0.parquet")
        with self.raises(schurvec.Error, "are not whole"):
            self.on_spark(max_edges=600)

    def test_other_input_or_options_start_afresh(self):
        self.on_spark()
        self.enterContext(mock.patch.object(_job.Job, "_clean", side_effect=StoppedError))
        self.assertEqual(self.on_spark()[1]["resumed_round"], 0)
        (u, v, weight), *rest = EDGES
        for change in ({"edges": [(u, v, weight + 1e-9), *rest]},
                       {"edges": [(u, v + 1, weight), *rest]},
                       {"terminals": [1, *TERMINALS[1:]]},
                       {"unweighted": True}, {"theta": 0.8}, {"max_degree": 5}):
            with self.subTest(list(change)), self.raises(StoppedError):
                self.on_spark(**change)
