"""What `recommend` promises, on a shop whose users each keep to one of a few aisles."""
import collections
import warnings

import numpy as np
import schurvec
from support import PackageTest

AISLES, ITEMS, USERS = 8, 800, 600


def purchases():
    random = np.random.default_rng(3)
    shelf = (random.random((USERS, 14)) ** 2 * (ITEMS // AISLES)).astype(int)
    aisle = np.where(random.random(shelf.shape) < 0.9, np.arange(USERS)[:, None] % AISLES,
                     random.integers(AISLES, size=shelf.shape))
    return sorted({(f"source:{user}", f"target:{item}")
                   for user, row in enumerate(shelf * AISLES + aisle) for item in row})


SALES = purchases()
BOUGHT = collections.defaultdict(set)
for _user, _item in SALES:
    BOUGHT[_user].add(_item)
POPULARITY = collections.Counter(item for _, item in SALES)
SOME = [f"source:{user}" for user in range(0, USERS, 29)]


def items_of(picks):
    return [pick[0] for pick in picks]


def aisle_of(name):
    return int(name.split(":")[1]) % AISLES


class RecommendTest(PackageTest):
    @classmethod
    def setUpClass(cls):
        cls.shop = schurvec.index(SALES, side="target", dimension=32)

    def allow_filling(self):
        warnings.filterwarnings("ignore", ".*too few items within reach")

    def test_picks_are_new_to_the_user_and_of_their_aisle(self):
        picked = [(user, item) for user, picks in zip(SOME, self.shop.recommend(vertices=SOME))
                  for item in items_of(picks)]
        self.assertEqual(len(set(picked) - set(SALES)), 10 * len(SOME))
        self.assertGreater(np.mean([aisle_of(u) == aisle_of(item) for u, item in picked]), 0.9)
        similar = items_of(self.shop.recommend(basket=["target:3"]))
        self.assertGreater(sum(aisle_of(item) == 3 for item in similar), 7)
        self.assertLessEqual(set(similar), set(POPULARITY) - {"target:3"})
        buyers = items_of(self.shop.recommend("target:3"))
        self.assertGreater(sum(aisle_of(user) == 3 for user in buyers), 7)
        self.assertLessEqual(set(buyers), {u for u, own in BOUGHT.items() if "target:3" not in own})

    def test_filters_give_all_that_qualify_however_far_down_they_are(self):
        self.allow_filling()
        random = np.random.default_rng(4)
        for user in SOME:
            ranking = items_of(self.shop.recommend(user, ITEMS))
            self.assertEqual(set(ranking), set(POPULARITY) - BOUGHT[user])
            some, others = random.choice(list(POPULARITY), (2, 300)).tolist()
            for among, exclude, prefix in [(ranking[-30:], None, ""), (None, ranking[:-7], ""),
                                           (None, None, "target:79"), (some, others, "target:1")]:
                allowed = {item for item in ranking if item.startswith(prefix)
                           and item in (among or ranking) and item not in (exclude or ())}
                picks = self.shop.recommend(user, among=among, exclude=exclude, prefix=prefix)
                self.assertLessEqual(set(items_of(picks)), allowed)
                self.assertEqual(len(set(items_of(picks))), min(10, len(allowed)))
            kept = items_of(self.shop.recommend(user, 5, among=ranking[:3] + ranking[-100:]))
            self.assertEqual(set(kept[:3]), set(ranking[:3]))

    def test_unknown_names_in_a_filter_are_counted(self):
        best = items_of(self.shop.recommend(SOME[0], 2))
        with self.assertWarnsRegex(schurvec.SchurvecWarning, "2 of 3 names are unknown"):
            picks = self.shop.recommend(SOME[0], among=["target:unsold", best[1], "other"])
        self.assertEqual(items_of(picks), best[1:])

    def test_the_picks_are_the_same_alone_and_in_bulk_on_any_number_of_threads(self):
        alone = [self.shop.recommend(user, explain=True) for user in SOME]
        for threads in (1, 3):
            other = schurvec.index(SALES[::-1], side="target", dimension=32, threads=threads)
            bulk = dict(zip(BOUGHT, other.recommend(vertices=list(BOUGHT), explain=True)))
            self.assertEqual([bulk[user] for user in SOME], alone)

    def test_the_mix_is_kept_with_the_model(self):
        answers = []
        for _ in range(2):
            server = self.serve("--data-dir", "data")
            with schurvec.Client(server.address) as client:
                if not answers:
                    client.upload("shop", SALES)
                    live = client.index("shop", name="live", side="target", dimension=32)
                    self.assertEqual(live.recommend(SOME), self.shop.recommend(SOME))
                    client.update("shop", remove=SALES[::5])  # Another fit would now differ.
                answers.append(client.embedding("live").recommend(SOME))
            server.kill()
        self.assertEqual(*answers)

    def test_a_purchase_changes_the_next_answer_and_its_weight_counts(self):
        shop, user = schurvec.index(SALES, side="target", dimension=32), "source:0"
        first = items_of(shop.recommend(user))
        shop.update(increment=[(user, first[0])])
        self.assertNotIn(first[0], items_of(shop.recommend(user)))
        shop.update(increment=[("source:new", "target:5"), ("source:new", "target:6")])
        for heavy, light in [(5, 6), (6, 5)]:
            shop.update(add=[("source:new", f"target:{heavy}", 50),
                             ("source:new", f"target:{light}", 1)])
            aisles = list(map(aisle_of, items_of(shop.recommend("source:new"))))
            self.assertGreater(aisles.count(heavy), aisles.count(light))
        shop.update(increment=[(other, "target:novelty") for other in BOUGHT
                               if aisle_of(other) == 0 and other != user])
        self.assertIn("target:novelty", items_of(shop.recommend(user)))

    def test_popular_items_fill_up_a_cold_list_and_a_warning_says_so(self):
        island = [("source:a", "target:x"), ("source:b", "target:x"), ("source:b", "target:y")]
        shop = schurvec.index([*SALES, *island, ("source:cold", "target:x")], side="target")
        shop.update(remove=[("source:cold", "target:x")])
        most = [count for _, count in POPULARITY.most_common(10)]
        for user, near in [("source:cold", []), ("source:a", ["target:y"])]:
            with self.assertWarnsRegex(schurvec.SchurvecWarning, "1 of 1 lists .* popular"):
                picks = shop.recommend(user, 10 + len(near))
            self.assertEqual([item for item, score in picks if score > 0], near)
            self.assertEqual([POPULARITY[item] for item, score in picks if score == 0], most)

    def test_explain_names_the_own_edges_that_lead_to_a_pick(self):
        for user, picks in zip(SOME, self.shop.recommend(vertices=SOME, explain=True)):
            self.assertEqual([pick[:2] for pick in picks], self.shop.recommend(user))
            for item, _, reasons in picks:
                beside = set().union(*(own for own in BOUGHT.values() if item in own))
                self.assertIn(len(set(reasons)), (1, 2, 3))
                self.assertLessEqual(set(reasons), BOUGHT[user] & beside)
        picks = self.shop.recommend(basket=["target:1", "target:2"], explain=True)
        self.assertGreater(sum(aisle_of(own[0]) == aisle_of(item) for item, _, own in picks), 7)

    def test_a_graph_of_five_edges(self):
        self.allow_filling()
        ring = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)]
        shop = [("ann", "tea"), ("bob", "tea"), ("bob", "jam"), ("cy", "jam"), ("cy", "oats")]
        for make in (schurvec.index, schurvec.embed):
            self.assertEqual(set(items_of(make(ring).recommend(1))), {3, 4})
            self.assertEqual(items_of(make(shop, bipartite=True).recommend("source:ann")),
                             ["target:jam", "target:oats"])

    def test_a_file_needs_its_graph(self):
        self.shop.save("items.npz")
        with self.raises(schurvec.Error, "graph"):
            schurvec.load("items.npz").recommend(SOME[1])
        picks = items_of(schurvec.load("items.npz", graph=SALES).recommend(SOME[1]))
        self.assertGreater(sum(aisle_of(item) == aisle_of(SOME[1]) for item in picks), 7)
