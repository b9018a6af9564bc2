"""A C++ program that was written against the release builds against today's libraries."""
import concurrent.futures
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

from harness import BIN, CommandTest
from release import RELEASE

FUNCTIONS = {"FunctionDecl", "CXXMethodDecl", "CXXConstructorDecl", "CXXConversionDecl"}
SCOPES = {"NamespaceDecl", "CXXRecordDecl", "EnumDecl"}
TEMPLATES = {"ClassTemplateDecl", "FunctionTemplateDecl"}
OTHER_NAMES = {"FieldDecl", "VarDecl", "EnumConstantDecl", "TypeAliasDecl"}
# Two of the installed headers need these, which the CMake package does not give.
WHAT_USERS_ADD = ["-I/usr/include/eigen3", '-DSCHURVEC_LIBARCHIVE_FILE="libarchive.so"']


def output_of(*command, stdin=None):
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr[:4000]
    return result.stdout


def type_of(node):
    return node["type"].get("desugaredQualType", node["type"]["qualType"])


def public_declarations(node, scope=""):
    """Yields each public name under a node of Clang's syntax tree, with the symbol, if any, that
    a library must define for it. A function comes once for each way of calling it."""
    kind, children = node.get("kind"), node.get("inner", [])
    name = f"{scope}::{node.get('name')}"
    if node.get("isImplicit") or name == "::schurvec::v1":  # Generated from the .proto files.
        return
    if kind in FUNCTIONS:
        parameters = [child for child in children if child.get("kind") == "ParmVarDecl"]
        has_body = "explicitlyDefaulted" in node or any(
            child.get("kind") == "CompoundStmt" for child in children)
        symbol = None if has_body else node.get("mangledName")
        for count in range(sum("init" not in p for p in parameters), len(parameters) + 1):
            yield f"{name}({', '.join(map(type_of, parameters[:count]))})", symbol
    elif kind in OTHER_NAMES:
        yield name, None
    elif kind in TEMPLATES:  # The first such child is the pattern, and the rest are its uses.
        yield from public_declarations(
            next(child for child in children if child["kind"] in FUNCTIONS | SCOPES), scope)
    elif kind in SCOPES:
        access = "private" if node.get("tagUsed") == "class" else "public"
        if children:
            yield name, None
        for child in children:
            access = child["access"] if child.get("kind") == "AccessSpecDecl" else access
            if access == "public":
                yield from public_declarations(child, name)


class Installation:
    """The libraries and headers that a build installs."""

    def __init__(self, build, prefix):
        output_of("cmake", "--install", build, "--prefix", prefix, "--component", "libraries")
        self.prefix = prefix
        self.header_dir = prefix / "include/schurvec"

    def headers(self):
        return sorted(str(path.relative_to(self.header_dir))
                      for path in self.header_dir.rglob("*.h") if ".pb." not in path.name)

    def compile(self, headers, *flags):
        return output_of("clang++-19", "-std=c++20", "-w", f"-I{self.prefix}/include",
                         f"-I{self.header_dir}", *WHAT_USERS_ADD, *flags, "-xc++", "-",
                         stdin="".join(f'#include "{header}"\n' for header in headers))

    def declarations(self, headers):
        dump = self.compile(headers, "-fsyntax-only", "-Xclang", "-ast-dump=json", "-Xclang",
                            "-ast-dump-filter=schurvec")
        nodes = json.loads("[" + dump.replace("\n}\n{", "\n},{") + "]")
        return dict(pair for node in nodes if node.get("name") == "schurvec"
                    for pair in public_declarations(node))

    def symbols(self):
        listing = output_of("nm", "--defined-only", *self.prefix.rglob("*.a"))
        return set(re.findall(r" [A-Z] (\S+)", listing))


class LibraryTest(CommandTest):
    @classmethod
    def setUpClass(cls):
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.old = Installation(RELEASE / "build", folder / "old")
        cls.new = Installation(BIN.parent, folder / "new")
        cls.headers = cls.old.headers()
        cls.promised = cls.old.declarations(cls.headers)

    def test_every_declaration_is_still_there_and_links(self):
        declared = self.new.declarations(self.headers)
        self.assertEqual(sorted(self.promised.keys() - declared.keys()), [])

        old_symbols = self.old.symbols()
        linked = [name for name, symbol in self.promised.items() if symbol in old_symbols]
        self.assertGreater(len(linked), 100)
        defined = self.new.symbols() | {None}
        self.assertEqual([name for name in linked if declared[name] not in defined], [])

    def test_each_header_still_brings_its_own_names(self):
        names = {match[1] for name in self.promised
                 if (match := re.fullmatch(r"::schurvec(?:::[a-z]+)*::(\w+)(\(.*)?", name))}

        def missing_from(header):
            code = re.sub("//.*", "", (self.old.header_dir / header).read_text())
            wanted = names.intersection(re.findall(r"\w+", code))
            return wanted.difference(re.findall(r"\w+", self.new.compile([header], "-E", "-P")))

        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            missing = dict(zip(self.headers, pool.map(missing_from, self.headers)))
        self.assertEqual({header: lost for header, lost in missing.items() if lost}, {})

    def test_the_examples_of_the_release_run(self):
        outside = self.folder / "outside"
        output_of("cmake", "-S", RELEASE / "docs/examples/cpp", "-B", outside, "-G", "Ninja",
                  f"-DCMAKE_PREFIX_PATH={self.new.prefix}")
        output_of("cmake", "--build", outside)
        self.write("edges.txt", [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("cy", "dee"),
                                 ("dee", "eve"), ("eve", "flo"), ("flo", "dee")])
        here = output_of(outside / "embed_here", self.folder / "edges.txt", "flo", "ann", "bob")
        self.assertEqual(here.split()[::3], ["flo", "ann", "bob"])
        self.assertEqual(output_of(outside / "embed_on_server", self.serve().address), here)
