"""The packages hold what they should, and the examples get the command line's vectors."""
import gzip
import os
import sys

import numpy as np

from harness import BIN, ROOT, CommandTest

EXAMPLES = ROOT / "docs/examples"
EDGES = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("cy", "dee"),
         ("dee", "eve"), ("eve", "flo"), ("flo", "dee")]
TERMINALS = ["flo", "ann", "bob"]


class ExamplesTest(CommandTest):
    def output_of(self, *command):
        return self.finish(self.spawn(*command)).stdout

    def check_vectors(self, *command):
        want, _ = self.embed(EDGES, TERMINALS, "--method", "pooled", "--dimension", 2)
        rows = [line.split() for line in self.output_of(*command).splitlines()]
        self.assertEqual([row[0] for row in rows], TERMINALS)
        self.assertTrue(want.any(axis=1).all())
        np.testing.assert_allclose(np.float32([row[1:] for row in rows]), want, rtol=1e-5)

    def test_python(self):
        self.output_of("protoc", f"--proto_path={ROOT}/proto", "--python_out=.", "--grpc_out=.",
                       "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin",
                       *ROOT.glob("proto/schurvec/v1/*.proto"))
        self.environment["PYTHONPATH"] = "."
        self.check_vectors(sys.executable, EXAMPLES / "python/embed.py", self.serve().address)

    def test_node(self):
        self.check_vectors("node", BIN.parent / "npm/example/embed.mjs", self.serve().address,
                           ROOT / "proto")

    def test_cpp_through_find_package(self):
        self.output_of("cmake", "--install", BIN.parent, "--prefix", self.folder / "prefix")
        self.output_of("cmake", "-S", EXAMPLES / "cpp", "-B", "outside", "-G", "Ninja",
                       f"-DCMAKE_PREFIX_PATH={self.folder}/prefix")
        self.output_of("cmake", "--build", "outside")
        self.check_vectors("outside/embed_on_server", self.serve().address)
        self.check_vectors("outside/embed_here", "edges.txt", *TERMINALS)

    def test_debian_packages(self):
        self.output_of("cpack", "-G", "DEB", "--config", BIN.parent / "CPackConfig.cmake")
        [programs] = self.folder.glob("schurvec_*.deb")
        [libraries] = self.folder.glob("libschurvec-dev_*.deb")
        self.assertIn("libgrpc++1", self.output_of("dpkg-deb", "--field", programs, "Depends"))
        self.assertIn("schurvec-config.cmake", self.output_of("dpkg-deb", "--contents", libraries))

        self.output_of("dpkg-deb", "--extract", programs, ".")
        usr = self.folder / "usr"
        self.environment["PATH"] = f"{usr}/bin:{os.environ['PATH']}"
        self.assertIn("an index answers", self.output_of(ROOT / "tests/deploy/try-installed.sh"))
        self.assertTrue((usr / "include/schurvec/v1/service.proto").exists())
        for page, flag in ("schurvec-embed", rb"\-\-theta"), ("schurvec-server", rb"\-\-listen"):
            self.assertIn(flag, gzip.decompress((usr / f"share/man/man1/{page}.1.gz").read_bytes()))

        complete = """source usr/share/bash-completion/completions/schurvec
                      COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
                      _schurvec "usr/bin/$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                      echo "${COMPREPLY[@]}" """
        for line, offered in [("schurvec emb", "embed embeddings"),
                              ("schurvec embed g --dim", "--dimension"),
                              ("schurvec embed --method nets", "netsmf"),
                              ("schurvec-server --lis", "--listen")]:
            self.assertEqual(self.output_of("bash", "-c", complete, "-", *line.split()).strip(),
                             offered)
