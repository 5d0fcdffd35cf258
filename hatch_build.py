"""Compiles `bpmsched/solver/core` when a wheel is built. `python hatch_build.py` does so in the checkout.

The modules become one, so that C can inline their calls, and no declaration is written twice.
"""

import ast
import os
import shutil
import sys
from graphlib import TopologicalSorter
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "bpmsched.solver.core"
CORE = Path(__file__).parent.joinpath(*PACKAGE.split("."))
DIRECTIVES = {"language_level": 3, "infer_types": True, "cdivision": True, "auto_pickle": False}
MARKERS = {
    "c_class": ("cython.final", "cython.cclass"),
    "c_function": ("cython.cfunc",),
    "c_infallible": ("cython.cfunc", "cython.inline", "cython.exceptval(check=False)"),
}


class ToCython(ast.NodeTransformer):
    """Spells out the markers of `native.py` in Cython's pure Python mode, and drops the core's imports."""

    def __init__(self) -> None:
        self.imported: list[str] = []

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if not (node.module or "").startswith((PACKAGE, "__future__")):
            return node
        self.imported.append(node.module.rpartition(".")[2])
        return None

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.col_offset > 0:
            return node
        name, kind, value = map(ast.unparse, (node.target, node.annotation, node.value))
        return ast.parse(f"{name} = cython.declare({kind}, {value})").body[0]

    def visit_ClassDef(self, node: ast.ClassDef | ast.FunctionDef) -> ast.AST:
        names = [name for marker in node.decorator_list for name in MARKERS[ast.unparse(marker)]]
        node.decorator_list = [ast.parse(name, mode="eval").body for name in names]
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # Cython would take None for a Python object, and count references to it in every call.
        if node.decorator_list and ast.unparse(node.returns) == "None":
            # After a void function that may raise, each caller would have to ask Python whether it has.
            may_raise = ast.unparse(node.decorator_list[0]) == "c_function"
            node.returns = ast.parse("Flag" if may_raise else "cython.void", mode="eval").body
            for each in ast.walk(node) if may_raise else ():
                if isinstance(each, ast.Return):
                    each.value = ast.Constant(False)
        return self.visit_ClassDef(node)


def joined_source() -> str:
    """Each module after those that it imports."""
    texts, needs, names = {}, {}, []
    for path in sorted(CORE.rglob("*.py")):
        if path.stem not in ("__init__", "native"):
            translator = ToCython()
            module = translator.visit(ast.parse(path.read_text(encoding="utf-8")))
            texts[path.stem], needs[path.stem] = ast.unparse(module), translator.imported
            names += [ast.unparse(node.targets[0]) for node in module.body if isinstance(node, ast.Assign)]
    if len(set(names)) < len(names):
        raise ValueError("two modules of the core define a constant of the same name")
    order = [name for name in TopologicalSorter(needs).static_order() if name in texts]
    return "\n\n".join([(CORE / "native.pxi").read_text(encoding="utf-8"), *(texts[name] for name in order)])


def source_digest() -> str:
    return sha256(joined_source().encode()).hexdigest()


def compile_core(folder: Path) -> Path:
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    source = folder / "_compiled.pyx"
    source.write_text(f'{joined_source()}\n\nSOURCE_DIGEST = "{source_digest()}"\n', encoding="utf-8")
    level = [] if "-O" in os.environ.get("CFLAGS", "") else ["-O2"]
    flags = [] if sys.platform == "win32" else [*level, "-ffp-contract=off", "-g0", "-w"]
    extension = Extension(f"{PACKAGE}._compiled", [str(source)], extra_compile_args=flags)
    modules = cythonize([extension], compiler_directives=DIRECTIVES, quiet=True)
    command = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(folder)
    command.ensure_finalized()
    command.run()
    return Path(command.get_outputs()[0])


def install_in_place(library: Path) -> None:
    # A running program may have the old file mapped, so it is replaced, not overwritten.
    (CORE / library.name).unlink(missing_ok=True)
    shutil.copy(library, CORE)


class CompileCore(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        from setuptools.errors import CCompilerError, ExecError, PlatformError

        self._folder = TemporaryDirectory()
        try:
            library = compile_core(Path(self._folder.name))
        except (CCompilerError, ExecError, PlatformError) as error:
            self.app.display_warning(f"bpmsched's search is not compiled, and will be slow: {error}")
            return
        if version == "editable":
            install_in_place(library)
        else:
            build_data["force_include"][str(library)] = f"{PACKAGE.replace('.', '/')}/{library.name}"
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        install_in_place(compile_core(Path(scratch)))
