"""The manual's links, commands, flags, RPCs and errors agree with the product."""
import functools
import re
import subprocess
import unittest

from harness import BIN, PATIENCE, ROOT

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
FLAG = r"(?<![\w-])--[a-z][a-z-]*"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# The manual also names flags of these scripts, and of buildah.
SCRIPTS = ["client/python/schurvec/spark/__main__.py", "tests/benchmark/benchmark.py",
           "tests/paper/reproduce.py"]
OTHER_FLAGS = {"--build-arg"}


def prose_of(text):
    return FENCED.sub("", text)


def spans_of(text):
    return re.findall(r"`([^`]+)`", prose_of(text))


def anchors_of(text):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose_of(text), re.MULTILINE)
    return {*(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings),
            *re.findall(r'<a id="(.*?)">', text)}


def links_of(path):
    """The file and the anchor of each link within the repository."""
    for link in re.findall(r"\]\((?!https?:)(.*?)\)", prose_of(PAGES[path])):
        file, _, anchor = link.partition("#")
        yield (path.parent / file).resolve() if file else path, anchor


def calls_in(text):
    """Each call of one of the programs, in an example or in a sentence."""
    examples = [code for language, code in FENCED.findall(text) if language == "sh"]
    lines = [*"".join(examples).replace("\\\n", " ").splitlines(), *spans_of(text)]
    return [call.split() for line in lines
            for call in re.findall(r"(?<![\w/.-])schurvec(?:-server)?\s[^|#)]*", line)]


@functools.cache
def helps(*command):
    """The --help of a command and of all under it, by their words."""
    text = subprocess.run([BIN / command[0], *command[1:], "--help"], capture_output=True,
                          text=True, check=True, timeout=PATIENCE).stdout
    found = {command: text}
    for name in re.findall(r"^  (\w+)", text.partition("Commands:\n")[2].split("\n\n")[0], re.M):
        found |= helps(*command, name)
    return found


def flags_in(text):
    return set(re.findall(rf"^  (?:-\w,)?({FLAG})", text, re.MULTILINE))


def column_of(page, heading, number):
    """The code spans in one column of the first table below a heading."""
    table = re.search(r"(^\|.*\n)+", PAGES[ROOT / page].partition(heading)[2], re.MULTILINE)[0]
    return {span for row in table.splitlines() for span in spans_of(row.split("|")[number])}


class ReferenceTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.helps = helps("schurvec") | helps("schurvec-server")
        self.flags = set().union(*map(flags_in, self.helps.values()))

    def test_every_link_leads_somewhere(self):
        links = [(page.name, *link) for page in PAGES for link in links_of(page)]
        self.assertGreater(len(links), 100)
        self.assertEqual([(page, file.name, anchor) for page, file, anchor in links
                          if not file.exists() or anchor and anchor not in anchors_of(PAGES[file])],
                         [])

    def test_the_readme_lists_every_page(self):
        listed = {file for file, _ in links_of(ROOT / "README.md")}
        self.assertEqual(set(PAGES) - listed, {ROOT / "README.md"})

    def test_the_table_of_commands_is_complete(self):
        commands = {command[1] for command in self.helps if len(command) > 1}
        self.assertEqual(column_of("docs/command-line.md", "# The command line", 1), commands)

    def test_every_flag_is_in_the_manual(self):
        self.assertGreater(len(self.flags), 80)
        self.assertEqual(self.flags - set(re.findall(FLAG, "".join(PAGES.values()))), {"--version"})

    def test_every_flag_that_is_named_exists(self):
        scripts = "".join((ROOT / script).read_text() for script in SCRIPTS)
        known = self.flags | set(re.findall(FLAG, scripts)) | OTHER_FLAGS
        first_words = {word for command in self.helps for word in command[1:]}
        named = {flag for text in PAGES.values() for span in spans_of(text)
                 if span.startswith("--") or span.split()[0] in first_words
                 for flag in re.findall(FLAG, span)}
        self.assertEqual(named - known, set())

    def test_every_call_has_only_flags_of_its_command(self):
        calls = [call for text in PAGES.values() for call in calls_in(text)]
        self.assertGreater(len(calls), 50)
        for call in calls:
            with self.subTest(" ".join(call)):
                command = max((c for c in self.helps if tuple(call[:len(c)]) == c), key=len)
                if command == ("schurvec",):
                    self.assertRegex(call[1], "^(COMMAND|-)")
                self.assertLessEqual(set(re.findall(FLAG, " ".join(call))),
                                     flags_in(self.helps[command]))

    def test_the_servers_defaults_are_those_of_its_help(self):
        rows = re.findall(rf"^\| `({FLAG})` \| (\d+) \|", PAGES[ROOT / "docs/operations.md"], re.M)
        self.assertTrue(rows)
        for flag, default in rows:
            self.assertRegex(self.helps["schurvec-server",], rf"{flag} \w+={default} ")

    def test_the_table_of_rpcs_is_the_service(self):
        service = (ROOT / "proto/schurvec/v1/service.proto").read_text()
        rpcs = set(re.findall(r"^  rpc (\w+)", service, re.MULTILINE))
        self.assertEqual(column_of("docs/api.md", "# The gRPC API", 1), rpcs)

        verbs = "|".join({re.match(r"[A-Z][a-z]+", rpc)[0] for rpc in rpcs})
        declared = "".join(path.read_text() for folder in ("proto", "core", "client")
                           for path in (ROOT / folder).rglob("*")
                           if path.suffix in (".proto", ".h"))
        named = {span for text in PAGES.values() for span in spans_of(text)
                 if re.fullmatch(rf"({verbs})[A-Z]\w+", span)}
        self.assertEqual(named - set(re.findall(r"\w+", declared)), set())

    def test_the_table_of_errors_has_the_servers_reasons(self):
        source = (ROOT / "server/base/errors.h").read_text()
        reasons = set(re.findall(r'"([A-Z_]{6,})"', source))
        self.assertGreater(len(reasons), 10)
        self.assertEqual(reasons - column_of("docs/api.md", "## Errors", 2), set())
