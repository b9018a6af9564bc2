"""Names of embeddings, with and without a data directory."""

import unittest

from harness import Code, ServiceTest, State, random_edges, request, wait_until

EDGES = random_edges(300)


def names_on(server):
    return {each.id: list(each.names) for each in server.api.ListEmbeddings().embeddings}


class NamesTest(ServiceTest):
    def each_server(self):
        for server in (self.start(), self.start("--data-dir", self.folder())):
            server.upload("g", EDGES)
            yield server

    def test_a_name_works_wherever_an_id_does_and_moves(self):
        for server in self.each_server():
            first = server.embed("g", range(30), name="../é live")
            self.assert_same_rows(server.lookup("../é live"), first)
            second = server.embed("g", range(20), name="../é live")
            self.assert_same_rows(server.lookup("../é live"), second)
            self.assertEqual(server.api.GetEmbedding(id="../é live").id,
                             second.summary.embedding.id)
            nearest = server.api.Neighbors(embedding_id="../é live", vertex="3", count=50)
            self.assertEqual(len(nearest.neighbors), 19)
            self.assertEqual(names_on(server), {first.summary.embedding.id: [],
                                                second.summary.embedding.id: ["../é live"]})

    def test_an_embedding_goes_with_its_last_name_and_names_go_with_their_embedding(self):
        for server in self.each_server():
            for name in "cab":
                embedding = server.embed("g", range(30), name=name).summary.embedding
            server.api.DeleteEmbedding(id="b")
            self.assertEqual(names_on(server), {embedding.id: ["a", "c"]})
            server.api.DeleteEmbedding(id=embedding.id)
            server.embed("g", range(30), name="d")
            self.assertEqual(names_on(server), {embedding.id: ["d"]})
            server.api.DeleteEmbedding(id="d")
            self.assertEqual(names_on(server), {})
            for call in (server.api.GetEmbedding, server.api.DeleteEmbedding):
                with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND", '"d"'):
                    call(id="d")

    def test_a_name_stays_put_until_a_result_is_complete(self):
        for server in self.each_server():
            first = server.embed("g", range(30), name="live")
            stream, job_id = server.start_endless_job(name="live")
            self.assert_same_rows(server.lookup("live"), first)
            server.api.CancelJob(id=job_id)
            with self.fails(Code.CANCELLED, "JOB_CANCELLED"):
                list(stream)
            self.assert_same_rows(server.lookup("live"), first)

    def test_a_detached_job_moves_its_name(self):
        for server in self.each_server():
            for name in ("computed", "cached"):
                (reply,) = server.api.Embed(**request("g", range(30)), name=name, detach=True)
                wait_until(lambda s=server: s.jobs()[-1].state == State.STATE_SUCCEEDED)
                self.assertEqual(server.api.GetEmbedding(id=name).id, reply.job.embedding_id)

    def test_what_could_be_an_id_is_no_name(self):
        server = self.start()
        server.upload("g", EDGES)
        for name in ("0123456789abcdef" * 2, "a\nb", "x" * 257):
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "an embedding's name"):
                server.embed("g", range(30), name=name)
        self.assertFalse(server.events("job"))

    def test_in_memory_a_named_embedding_outlasts_pressure_and_its_graph(self):
        server = self.start("--memory-limit", "64MiB")
        server.upload("g", EDGES)
        live = server.embed("g", range(30), name="live")
        unnamed = server.embed("g", range(31)).summary.embedding.id
        for seed in range(12):
            server.embed("g", range(300), dimension=2048, context_size=8, seed=seed)
        self.assertNotIn(unnamed, names_on(server))
        server.api.DeleteGraph(name="g")
        self.assert_same_rows(server.lookup("live"), live)
        self.assertEqual(names_on(server), {live.summary.embedding.id: ["live"]})

    def test_on_disk_a_name_is_shared_outlives_a_kill_and_holds_its_room(self):
        flags = ("--data-dir", self.folder(), "--disk-limit", "1MiB")
        one, two = self.start(*flags), self.start(*flags)
        one.upload("g", EDGES)
        live = one.embed("g", range(30), dimension=4096, name="live")
        one.kill()
        for seed in range(6):
            two.embed("g", range(30), dimension=2048, seed=seed)
        with self.fails(Code.RESOURCE_EXHAUSTED, "DISK_FULL", "named embeddings"):
            two.embed("g", range(40), dimension=4096, name="live")
        self.assert_same_rows(two.lookup("live"), live)
        self.assert_same_rows(self.start(*flags).lookup("live"), live)


if __name__ == "__main__":
    unittest.main()
