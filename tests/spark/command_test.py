"""The command: its files in this process, and spark-submit on a cluster that loses processes."""
import contextlib
import csv
import io
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pyspark
from harness import free_port, wait_for
from session import (JAVA_OPTIONS, PATH_TERMINALS, PATHS, SETTINGS, SparkTest, rows_of, spark,
                     table)

import schurvec
from schurvec.spark.__main__ import main
from schurvec.spark._files import read_table

SPARK_BIN = Path(pyspark.__file__).parent / "bin"


class FilesTest(SparkTest):
    def run_here(self, edges, terminals, output, *flags):
        here = self.folder
        words = (here / edges, "--terminals", here / terminals, "--output", here / output,
                 "--work-dir", self.work_dir, "--max-edges", 1000, *flags)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            status = main([*map(str, words)])
        return status, printed.getvalue()

    def test_csv_names_stay_text(self):
        self.write("edges.csv", ["007,7,2", '7,"a, ""b""",1', "=1+1,007,1", "-5, 7,3"])
        self.write("names.txt", ["007", 'a, "b"', "", "=1+1", "-5"])
        status, printed = self.run_here("edges.csv", "names.txt", "out.csv", "--no-header",
                                        "--dimension", 2)
        self.assertEqual((status, json.loads(printed)["total_weight"]), (0, 7))
        rows = [row for part in Path("out.csv").glob("*.csv")
                for row in csv.DictReader(part.read_text().splitlines())]
        self.assertEqual({row["name"] for row in rows}, {"007", 'a, "b"', "'=1+1", "-5"})
        self.assertTrue(all(float(row["d0"]) or float(row["d1"]) for row in rows))

    def test_quotes_are_read_as_by_the_command_line(self):
        rows = [(name, "hub") for name in ('say "hi"', 'a,\\b', "c\\", "d,\\", "two\r\nlines")]
        table(rows, ["source", "target"]).write.csv(str(self.folder / "spark.csv"), header=True)
        with open("standard.csv", "w", newline="") as file:
            csv.writer(file).writerows([("source", "target"), *rows])
        want = sorted(name.replace("\r", "") for name, _ in rows)
        for path in self.folder / "spark.csv", self.folder / "standard.csv":
            self.assertEqual(sorted(row.source for row in read_table(spark(), str(path)).collect()),
                             want)
            self.assertCountEqual(schurvec.embed(path, dimension=2).names, [*want, "hub"])

    def test_mistakes_give_status_2_and_no_output(self):
        self.write("names.csv", ["name", "a"])
        self.write("negative.csv", ["source,target,weight", "a,b,1", "b,c,-1"])
        self.write("ragged.csv", ["source,target", "a,b", "b,c,d"])
        self.write("text.parquet", ["source,target", "a,b"])
        for edges, output, phrase in (("negative.csv", "out", "negative.csv: weight -1 on edge b"),
                                      ("ragged.csv", "out", "ragged.csv: Malformed"),
                                      ("text.parquet", "out", "not a Parquet file"),
                                      ("absent.csv", "out", "absent.csv"),
                                      ("negative.csv", "names.csv", "already exists")):
            before = self.files()
            with self.subTest(phrase), self.assertLogs("schurvec", "ERROR") as logs:
                self.assertEqual(self.run_here(edges, "names.csv", output), (2, ""))
                self.assertIn(phrase, logs.output[0])
            self.assertEqual(self.files(), before)


class ClusterTest(SparkTest):
    def start_group(self, program, *arguments, **options):
        """In a process group of its own, so that kill() takes its children too."""
        process = self.spawn(SPARK_BIN / program, *arguments, start_new_session=True, **options)
        self.addCleanup(self.kill, process)
        return process

    def kill(self, process):
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def start_daemon(self, name, *arguments):
        return self.start_group("spark-class", f"org.apache.spark.deploy.{name}", "--host",
                                "127.0.0.1", "--webui-port", 0, *arguments,
                                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def submit(self, port, partitions, cores):
        settings = SETTINGS | {
            "spark.sql.shuffle.partitions": partitions,
            "spark.sql.adaptive.coalescePartitions.enabled": "false",
            "spark.cores.max": cores,
            "spark.scheduler.minRegisteredResourcesRatio": 1,
            "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
            "spark.executor.memory": "512m",
            "spark.shuffle.io.maxRetries": 0,
            "spark.log.level": "ERROR",
        }
        script = self.finish(self.spawn(sys.executable, "-m", "schurvec.spark", "--script")).stdout
        return self.start_group(
            "spark-submit", "--master", f"spark://127.0.0.1:{port}",
            *(word for key, value in settings.items() for word in ("--conf", f"{key}={value}")),
            script.strip(), self.folder / "edges", "--terminals", self.folder / "terminals",
            "--output", self.folder / "vectors", "--work-dir", self.folder / "shared",
            "--max-edges", 300, "--max-degree", 2, stderr=subprocess.STDOUT)

    def read_until(self, driver, start):
        lines = []
        for line in driver.stdout:
            if line.startswith(start):
                return line
            lines.append(line)
        self.fail(f"the driver ended before {start!r}:\n{''.join(lines[-60:])}")

    def test_the_result_survives_a_worker_and_the_driver(self):
        port = free_port()
        self.environment.update(
            SPARK_DAEMON_JAVA_OPTS=f"{JAVA_OPTIONS} -Dspark.master.rest.enabled=false",
            SPARK_DAEMON_MEMORY="256m", SPARK_LOCAL_DIRS=str(self.folder))
        self.start_daemon("master.Master", "--port", port)
        table(PATHS).repartition(2).write.parquet(str(self.folder / "edges"))
        table(zip(PATH_TERMINALS), ["name"]).write.parquet(str(self.folder / "terminals"))
        want, report = self.on_spark(PATHS, PATH_TERMINALS, max_edges=300, max_degree=2)
        self.assertLess(report["kept_share"], 1)

        def listening():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        wait_for(listening, "the master")
        workers = [self.start_daemon("worker.Worker", "--cores", 1, "--memory", "512m",
                                     "--work-dir", self.folder / name, f"spark://127.0.0.1:{port}")
                   for name in ("first", "second")]
        driver = self.submit(port, partitions=3, cores=2)
        self.read_until(driver, "round 0:")
        wait_for(lambda: any(self.folder.glob("shared/*/round-1/scratch/stars")), "half a round")
        self.assertTrue(any(self.folder.glob("first/app-*")), "the worker has no executor")
        self.kill(workers[0])
        self.read_until(driver, "round 1:")
        wait_for(lambda: any(self.folder.glob("shared/*/round-2")), "the next round")
        self.kill(driver)
        self.assertFalse((self.folder / "vectors").exists())

        driver = self.submit(port, partitions=2, cores=1)
        resumed = json.loads(self.read_until(driver, '{"'))
        self.finish(driver)
        self.assertGreaterEqual(resumed["resumed_round"], 1)
        self.assertEqual(resumed["rounds"], report["rounds"])
        result = spark().read.parquet(str(self.folder / "vectors"))
        self.assert_same_bytes(rows_of(result, PATH_TERMINALS), want)
        self.assertEqual(schurvec.spark.report(result), resumed)
