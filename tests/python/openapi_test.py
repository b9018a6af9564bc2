"""The HTTP routes do what /openapi.json says, by other people's tools.

SCHURVEC_EXAMPLES sets the number of requests for each route.
"""
import json
import os
import sys
import urllib.request
from pathlib import Path

import openapi_spec_validator
from support import EDGES, PackageTest

# Queries, updates and jobs name what exists, so that they get past the first check.
CONFIG = """
[[operations]]
include-path-regex = "^/v1/embeddings/"
exclude-method = "DELETE"
parameters = { "path.name" = "e" }

[[operations]]
include-path-regex = "^/v1/graphs/.*/"
parameters = { "path.name" = "small" }
"""
CHECKS = ("not_a_server_error,content_type_conformance,response_schema_conformance,"
          "unsupported_method")


class OpenApiTest(PackageTest):
    def test_the_document_is_valid_and_true(self):
        server = self.serve("--api-listen", "127.0.0.1:0", "--memory-limit", "256MiB",
                            "--graph", "g=" + self.write("g.txt", EDGES),
                            "--graph", "small=" + self.write("small.txt", [(0, 1), (1, 2)]))
        url = f"http://{server.stdout.readline().split()[-1]}/openapi.json"
        self.schurvec("index", "g", "--name", "e", "--dimension", 4, "--server", server.address)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
            openapi_spec_validator.validate(json.load(reply))

        Path("schemathesis.toml").write_text(CONFIG)
        self.environment["no_proxy"] = "*"
        run = self.spawn(Path(sys.executable).with_name("schemathesis"), "run", url, "--seed", 1,
                         "--checks", CHECKS, "--phases", "coverage,fuzzing", "--no-color",
                         "--max-examples", os.environ.get("SCHURVEC_EXAMPLES", "10"))
        report = run.communicate(timeout=3000)[0]
        self.assertEqual(run.returncode, 0, report)
        self.assertRegex(report, r"(\d{3,}) generated, \1 passed")
