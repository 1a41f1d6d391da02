"""Records a release's interface, which every later one must keep. It needs clang.

    ./run python tests/compat/record.py CHECKOUT tests/compat/VERSION
"""

import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import interface
from gnuradio import ltea

COMMANDS = "link decode generate sweep conformance bench calibrate".split()
COMMANDS += [f"pilots {kind}" for kind in ("downlink", "uplink", "pucch", "layers")]


def python_interface():
    found = pkgutil.walk_packages(ltea.__path__, "gnuradio.ltea.")
    names = ["", *(entry.name.removeprefix("gnuradio.ltea.") for entry in found)]
    modules = {name: interface.module_named(name) for name in names if not name.startswith("_")}
    public = {name: interface.names_of(module) for name, module in modules.items()}
    calls, members, seen = {}, {}, set()
    for module, name in [(module, name) for module in public for name in public[module]]:
        value = getattr(modules[module], name)
        home = getattr(value, "__module__", "")
        if id(value) in seen or not interface.is_ours(value):
            continue
        if module and home not in (modules[module].__name__, "gnuradio.ltea._native"):
            continue
        seen.add(id(value))
        if inspect.isclass(value):
            members[f"{module}:{name}"] = interface.members_of(value)
            for member in interface.members_of(value):
                if inspect.isroutine(method := getattr(value, member)) and callable(method):
                    calls[f"{module}:{name}.{member}"] = interface.signatures_of(method)
        elif inspect.isroutine(value):
            calls[f"{module}:{name}"] = interface.signatures_of(value)
    return {"names": public, "members": members, "calls": calls}


def declarations(checkout, includes, *options):
    """From clang's syntax trees, of the whole file or of the namespaces that a filter names."""
    command = ["clang", *options, "-", "-fsyntax-only", f"-I{checkout}/include"]
    command += [f"-I{checkout}/build/include", "-Xclang", "-ast-dump=json"]
    text = subprocess.check_output(command, input="\n".join(includes), text=True)
    trees = map(json.loads, re.findall(r"^\{$.*?^\}$", text, re.MULTILINE | re.DOTALL))
    return [node for tree in trees for node in tree.get("inner", [])]


def includes_of(checkout, folder):
    headers = sorted((checkout / "include" / folder).glob("*.h"))
    return [f"#include <{folder}/{header.name}>" for header in headers]


def c_names(checkout):
    """A program that calls every function, and needs every structure's members in their order."""
    includes = includes_of(checkout, "ltea")
    lines = [
        *includes,
        "#include <stddef.h>",
        "void *anything;",
        "#define A(...) (*(__typeof__(__VA_ARGS__) *)anything)",
        "#define TYPE(name) name *uses_##name;",
        "#define CONSTANT(name) int uses_##name = name;",
        "#define ORDER(type, a, b) _Static_assert(offsetof(type, a) <= offsetof(type, b), #b);",
    ]
    members = []
    for node in declarations(checkout, includes, "-xc"):
        name, inner = node.get("name", ""), node.get("inner", [])
        if node["kind"] == "RecordDecl":
            members = [field["name"] for field in inner if field["kind"] == "FieldDecl"]
        elif node["kind"] == "EnumDecl":
            constants = [entry.get("name", "") for entry in inner]
            lines += [f"CONSTANT({entry})" for entry in constants if entry.startswith("LTEA_")]
        elif node["kind"] == "FunctionDecl" and name.startswith("ltea_"):
            result = node["type"]["qualType"].partition("(")[0].strip()
            call = f"A({result}) = " * (result != "void") + next(calls_of(node, name, "A({})"))
            lines.append(f"void uses_{name}(void) {{ {call}; }}")
        elif node["kind"] == "TypedefDecl" and name.startswith("ltea_"):
            lines.append(f"TYPE({name})")
            lines += [f"ORDER({name}, {a}, {b})" for a, b in zip(members[:1] + members, members)]
        if node["kind"] != "RecordDecl":
            members = []
    return [*dict.fromkeys(lines), "int main(void) { return 0; }"]


def calls_of(node, callee, value="declval<{}>()"):
    """The call with all its arguments, and with those alone that have no default."""
    parameters = [entry for entry in node.get("inner", []) if entry["kind"] == "ParmVarDecl"]
    for given in (parameters, [entry for entry in parameters if "init" not in entry]):
        values = ", ".join(value.format(entry["type"]["qualType"]) for entry in given)
        yield f"{callee}({values})"


def uses_of(node, owner=""):
    """Expressions that compile only while a declaration and its public members are there."""
    name, kind = node.get("name"), node["kind"]
    of_object = f"declval<{owner} &>().{name}"
    if node.get("isImplicit") or not name or name.startswith("operator"):
        return
    if kind in ("FunctionDecl", "CXXMethodDecl"):
        yield from calls_of(node, of_object if owner else name)
    elif kind in ("FieldDecl", "VarDecl"):
        yield of_object if owner else name
    elif kind in ("CXXRecordDecl", "EnumDecl", "TypeAliasDecl"):
        full = f"{owner}::{name}".lstrip(":")
        yield f"declval<{full} *>()"
        public = node.get("tagUsed") != "class"
        for entry in node.get("inner", []):
            public = entry["access"] == "public" if entry["kind"] == "AccessSpecDecl" else public
            if entry["kind"] == "EnumConstantDecl":
                yield f"{full}::{entry['name']}"
            elif public:
                yield from uses_of(entry, full)


def cpp_names(checkout):
    includes = includes_of(checkout, "gnuradio/ltea")
    options = ["-xc++", "-std=c++17", "-Xclang", "-ast-dump-filter=gr::ltea"]
    nodes = declarations(checkout, includes, *options)
    lines = [*includes, "namespace gr::ltea::uses {", "using std::declval;"]
    uses = dict.fromkeys(use for node in nodes for use in uses_of(node))
    lines += [f"static_assert(sizeof(std::add_pointer_t<decltype({use})>));" for use in uses]
    return [*lines, "}"]


def main(checkout, folder):
    blocks = sorted((checkout / "grc").glob("*.block.yml"))
    recorded = {
        **python_interface(),
        "flags": {command: interface.flags_of(command) for command in COMMANDS},
        "grc": {path.name: interface.grc_block(path) for path in blocks},
    }
    sections = [
        f'"{title}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in section.items()) + "}"
        for title, section in recorded.items()
    ]
    (folder / "interface.json").write_text("{" + ",\n".join(sections) + "}\n")
    (folder / "names.c").write_text("\n".join(c_names(checkout)) + "\n")
    (folder / "names.cc").write_text("\n".join(cpp_names(checkout)) + "\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
