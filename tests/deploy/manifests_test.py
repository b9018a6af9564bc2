"""The Kubernetes manifests render, fit their schemas, and agree with each other."""
import json
import re
import subprocess

from harness import BIN, ROOT, CommandTest

CHECKS = BIN.parent / "npm/checks"
KUBERNETES = ROOT / "deploy/kubernetes"


def render(folder):
    return subprocess.run(["kubectl", "kustomize", KUBERNETES / folder], check=True, text=True,
                          capture_output=True).stdout


class ManifestsTest(CommandTest):
    def validate(self, text, status=0):
        return self.finish(self.spawn("node", CHECKS / "validate-manifests.mjs"), status, text)

    def load(self, folder):
        manifests = json.loads(self.validate(render(folder)).stdout)
        return {(m["kind"], m["metadata"]["name"]): m for m in manifests}

    def test_the_api_passes_buf_lint(self):
        self.finish(self.spawn(CHECKS / "node_modules/.bin/buf", "lint", ROOT / "proto",
                               stdout=2))

    def test_a_misspelt_field_or_a_wrong_type_is_caught(self):
        base = render("base")
        for right, wrong in [("readOnlyRootFilesystem", "readOnlyRootFileSystem"),
                             ("accessModes", "accessMode"),
                             ("containerPort: 9090", "containerPort: x")]:
            self.assertIn(wrong.split(":")[0], self.validate(base.replace(right, wrong), 1).stderr)

    def test_base(self):
        pod = self.load("base")["StatefulSet", "schurvec"]["spec"]["template"]["spec"]
        server = pod["containers"][0]
        arguments = dict(argument.split("=") for argument in server["args"])
        self.assertGreater(pod["terminationGracePeriodSeconds"], int(arguments["--shutdown-grace"]))
        self.assertEqual(server["image"],
                         self.schurvec("--version").stdout.strip().replace(" ", ":"))
        known = self.finish(self.spawn(BIN / "schurvec-server", "--help")).stdout.split()
        self.assertLessEqual(set(arguments), set(known))

    def test_scaled(self):
        scaled = self.load("scaled")
        proxy = scaled["Deployment", "schurvec-proxy"]["spec"]["template"]
        self.assertEqual(scaled["Service", "schurvec"]["spec"]["selector"],
                         proxy["metadata"]["labels"])
        self.assertEqual(scaled["PersistentVolumeClaim", "schurvec-data"]["spec"]["accessModes"],
                         ["ReadWriteMany"])

        mounted = proxy["spec"]["volumes"][0]["configMap"]["name"]
        config = scaled["ConfigMap", mounted]["data"]["haproxy.cfg"]
        self.assertEqual(len(re.findall(r"^ +server ", config, re.MULTILINE)),
                         2 * scaled["HorizontalPodAutoscaler", "schurvec"]["spec"]["maxReplicas"])
        given = {variable["name"] for variable in proxy["spec"]["containers"][0]["env"]}
        self.assertEqual(set(re.findall(r"\$\{(\w+)\}", config)) - given, {"NAMESERVER"})
