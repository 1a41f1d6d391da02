"""Reads the public C headers. Run as a program, it records the layout of their structs anew."""

import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
HEADERS = sorted((ROOT / "include/ltea").glob("*.h"))
RECORD = ROOT / "tests/package/c_layout.txt"
INCLUDE_ALL = "".join(f"#include <ltea/{header.name}>\n" for header in HEADERS)
COMMENT = re.compile(r"/\*.*?\*/", re.S)


def functions(header):
    """Each function's name, its parameters' declarations, and the comments of its paragraph."""
    section = re.search(r"^LTEA_BEGIN_DECLS$(.*)^LTEA_END_DECLS$", header.read_text(), re.S | re.M)
    for paragraph in section[1].split("\n\n") if section else ():
        comments = " ".join(COMMENT.findall(paragraph))
        for name, parameters in re.findall(r"(ltea_\w+)\(([^;{]*)\);", COMMENT.sub("", paragraph)):
            each = re.split(r",\s*(?![^(]*\))", parameters)
            yield name, [p for p in each if p != "void"], comments


def declared_name(declaration):
    pointer_to_function = re.search(r"\(\*(\w+)\)", declaration)
    return (pointer_to_function or re.search(r"(\w+)(\[[^\]]*\]|\s)*$", declaration))[1]


def compile_and_run(source, *flags, compiler="cc"):
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/program"
        command = [compiler, f"-I{ROOT}/include", "-o", program, *flags]
        built = subprocess.run(command, input=source, capture_output=True, text=True)
        if built.returncode:
            raise ValueError(built.stderr)
        return subprocess.run([program], capture_output=True, text=True, check=True).stdout


def _structs():
    """Each struct's name and its fields' names. A nested struct counts as one field."""
    for header in HEADERS:
        text = COMMENT.sub("", header.read_text())
        text = re.sub(r"LTEA_RENAMED\((\w+),\s+(\w+)\)", r"\1 \2", text)
        for body, name in re.findall(r"^typedef struct[\w ]*\{(.*?)^\} (\w+);", text, re.S | re.M):
            while "{" in body:
                body = re.sub(r"\{[^{}]*\}", "", body)
            fields = re.split(r"[;,](?![^(]*\))", body)[:-1]
            yield name, [declared_name(field) for field in fields]


def layout(*flags):
    """The soname, then each struct's size with the offset and the size of each of its fields."""
    lines = ['printf("soname %d\\n", LTEA_SOVERSION);']
    for name, fields in sorted(_structs()):
        lines.append(f'printf("{name} %zu", sizeof({name}));')
        lines += [f"FIELD({name}, {field});" for field in fields]
        lines.append("putchar('\\n');")
    source = f"""{INCLUDE_ALL}#include <stdio.h>
        #define FIELD(s, f) printf(" " #f "@%zu+%zu", offsetof(s, f), sizeof(((s *)0)->f))
        int main(void) {{ {"".join(lines)} }}"""
    return compile_and_run(source, *flags, "-xc", "-")


if __name__ == "__main__":
    RECORD.write_text(layout())
