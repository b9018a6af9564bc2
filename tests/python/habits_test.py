"""The package behaves as Python programs expect: signals, threads, forks, imports and progress."""
import itertools
import os
import pty
import signal
import termios
from concurrent.futures import ThreadPoolExecutor

import schurvec
from harness import wait_for
from support import EDGES, OTHERS, TERMINALS, PackageTest

DEADLINE = 20  # Seconds, for work that would take many minutes.

# The timer's thread can only print while the call is not holding the GIL.
INTERRUPTED = """
    import sys, threading, schurvec
    from support import EDGES, ENDLESS, TERMINALS
    graph, embed = EDGES, schurvec.embed
    if len(sys.argv) > 1:
        graph, embed = "g", schurvec.Client(sys.argv[1]).embed
    threading.Timer(1, print, ["working"], {"flush": True}).start()
    try:
        embed(graph, **ENDLESS)
    except KeyboardInterrupt:
        print(len(embed(graph, TERMINALS)))
"""


class HabitsTest(PackageTest):
    def interrupt(self, process):
        self.assertEqual(process.stdout.readline(), "working\n")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(DEADLINE), 0)
        self.assertEqual(process.stdout.read(), "60\n")

    def test_ctrl_c_stops_the_work_and_leaves_the_package_usable(self):
        process = self.start_python(INTERRUPTED)
        self.interrupt(process)
        self.assertEqual(process.stderr.read(), "")

    def test_ctrl_c_stops_a_servers_job(self):
        _, address = self.serve_graph(EDGES)
        self.interrupt(self.start_python(INTERRUPTED, address))
        with schurvec.Client(address) as client:
            wait_for(lambda: not client.jobs(), "the job to end")

    def test_a_terminal_shows_a_bar(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        termios.tcsetwinsize(terminal, (24, 80))
        process = self.start_python(INTERRUPTED, stderr=terminal)
        self.assertRegex(os.read(screen, 999).decode(errors="replace"), r"^\r\w+ +\d+%\|")
        self.interrupt(process)

    def test_threads(self):
        shared = schurvec.embed(EDGES, TERMINALS)

        def work(seed):
            own = schurvec.embed(EDGES, TERMINALS, seed=seed, threads=1 + seed % 3)
            return (own.vectors.tobytes(), shared.lookup(OTHERS[seed:]).tobytes(),
                    shared.neighbors(OTHERS[seed]))

        with ThreadPoolExecutor(6) as pool:
            at_once = list(pool.map(work, range(12)))
        self.assertTrue(at_once == list(map(work, range(12))))

    def test_a_forked_worker(self):
        self.python("""
            import multiprocessing, numpy, schurvec
            from support import EDGES, OTHERS, TERMINALS
            before = schurvec.embed(EDGES, TERMINALS, threads=4)
            def work(_):
                return schurvec.embed(EDGES, TERMINALS, threads=4), before.lookup(OTHERS)
            with multiprocessing.get_context("fork").Pool(2) as pool:
                for result, others in pool.map(work, range(2)):
                    assert numpy.array_equal(result.vectors, before.vectors)
                    assert numpy.array_equal(others, before.lookup(OTHERS))
                try:
                    pool.apply(schurvec.embed, (EDGES, ["zed"]))
                    raise SystemExit("there was no error")
                except KeyError as error:
                    assert error.reason == "UNKNOWN_VERTICES"
        """)

    def test_exit_while_a_daemon_thread_works(self):
        self.python("""
            import threading, time, schurvec
            from support import EDGES, ENDLESS
            class SlowToGo:
                def __del__(self, sleep=time.sleep):
                    sleep(0.3)
            slow = SlowToGo()
            threading.Thread(target=schurvec.embed, args=[EDGES], kwargs=ENDLESS,
                             daemon=True).start()
            time.sleep(0.3)
        """)

    def test_only_numpy_is_imported(self):
        loaded = self.python("""
            import sys, schurvec
            schurvec.embed([(1, 2), (2, 3)], dimension=2).neighbors(1)
            print(*sys.modules)
        """).stdout.split()
        heavy = {"pandas", "networkx", "scipy", "pyarrow", "pyspark", "grpc", "google", "tqdm"}
        self.assertEqual(heavy & set(loaded), set())

    def test_local_and_remote_mix_in_any_order_of_imports(self):
        _, address = self.serve_graph(EDGES)
        for order in itertools.permutations(["grpc", "pyarrow.parquet", "schurvec"]):
            with self.subTest(order):
                self.python(f"""
                    import {", ".join(order)}
                    import numpy
                    from support import EDGES, TERMINALS
                    remote = schurvec.Client("{address}").embed("g", TERMINALS)
                    schurvec.embed(EDGES, TERMINALS).save("local.parquet")
                    assert numpy.array_equal(schurvec.load("local.parquet").vectors, remote.vectors)
                """)
