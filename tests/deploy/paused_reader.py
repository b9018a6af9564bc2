"""A test that mostly sleeps, so run.sh runs it beside the others."""
import time

from proxied import ProxiedTest


class PausedReaderTest(ProxiedTest):
    def test_a_reader_that_pauses_for_minutes_stalls_nobody_and_finishes(self):
        _, client = self.start_unread_stream()
        for _ in range(13):
            time.sleep(10)
            self.embed("g", range(50), "--dimension", 4, "--timeout", "30s", *self.remote)
        self.assertFalse(self.finish_stream(client))
