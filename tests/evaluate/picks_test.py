"""`schurvec evaluate picks`, on graphs where the right scores are known."""
import numpy as np
from harness import CommandTest

PICKS = "evaluate", "picks"


class PicksTest(CommandTest):
    def test_tastes_are_found_and_popularity_is_chance(self):
        # Each user has all ten items of one of 20 shelves.
        rows = [(user, 10 * (user % 20) + i) for user in range(400) for i in range(10)]
        command = *PICKS, self.write("shelves.txt", rows), "--bipartite", "--count", 2
        report = self.json(*command)
        self.assertEqual((report["askers"], report["held_out_edges"]), (400, 800))
        self.assertEqual((report["recommend"]["recall"], report["recommend"]["hit_rate"]), (1, 1))
        self.assertLess(report["baseline"]["recall"], 0.03)
        self.assertRegex(self.schurvec(*command).stdout,
                         r"recommend +1\.0000 ±0\.0000 .*\nmost pop")

    def test_hidden_edges_are_not_seen(self):
        pairs = {tuple(pair) for pair in np.random.default_rng(1).integers(500, size=(4000, 2))}
        report = self.json(*PICKS, self.write("noise.txt", sorted(pairs)), "--count", 10)
        for way in "recommend", "baseline":  # Ten guesses among 500.
            self.assertAlmostEqual(report[way]["recall"], 0.02, delta=0.015)

    def test_a_graph_with_nothing_to_hide(self):
        self.refused([*PICKS, self.write("pairs.txt", [(1, 2), (3, 4)])], "two edges")
