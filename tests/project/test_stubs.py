"""The part of the kernels' stubs that stubtest cannot see in a compiled module: constructors."""

import ast
import re

from tests.support import ROOT


def constructors_in_stub(path):
    for node in ast.parse(path.read_text("utf-8")).body:
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef) and member.name == "__init__":
                names = [argument.arg for argument in member.args.args[1:]]
                yield node.name, (names, len(member.args.defaults))


def constructors_in_kernel(path):
    """For each class, the names of its arguments and how many have a default."""
    classes = r"(?ms)^(?:cdef )?class (\w+)(.*?)(?=^\w|\Z)"
    for name, body in re.findall(classes, path.read_text("utf-8")):
        found = re.findall(r"(?s)def __c?init__\(\s*self,?(.*?)\):", body)
        listed = re.sub(r"\[.*?\]| (not|or) None|\*_\b", "", max(found, key=len, default=""))
        arguments = [x.partition("=")[0].split() for x in listed.split(",")]
        yield name, ([words[-1] for words in arguments if words], listed.count("="))


def test_each_class_of_a_stub_takes_what_its_kernel_takes():
    stubbed, compiled = {}, {}
    for stub in ROOT.glob("hmmtag/kernels/*/*.pyi"):
        real = dict(constructors_in_kernel(stub.with_suffix(".pyx")))
        for name, arguments in constructors_in_stub(stub):
            key = f"{stub.parent.name}/{stub.name}: {name}"
            stubbed[key], compiled[key] = arguments, real.get(name)
    assert stubbed and stubbed == compiled
