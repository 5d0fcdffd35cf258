"""Compiles `bpmsched/solver/core` for a wheel or an editable install. `python hatch_build.py` does so in place.

The modules become one, so that C can inline their calls, and no declaration is written twice.
"""

import ast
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


def joined_source() -> str:
    """Each module after those that it imports, without those imports."""
    texts, needs, names = {}, {}, set()
    for path in sorted(CORE.glob("*.py")):
        if path.stem in ("__init__", "native"):
            continue
        lines = path.read_text(encoding="utf-8").splitlines()
        needs[path.stem] = []
        module = ast.parse("\n".join(lines))
        for node in ast.walk(module):
            if _is_c_procedure(node):
                lines[node.returns.lineno - 1] = lines[node.returns.lineno - 1].replace(
                    "-> None", "-> cython.void"
                )
        for node in module.body:
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith((PACKAGE, "__future__")):
                needs[path.stem].append(node.module.rpartition(".")[2])
                lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
            elif name := getattr(getattr(node, "target", None), "id", None) or getattr(node, "name", None):
                if name in names:
                    raise ValueError(f"{path}: another module of the core defines {name} too")
                names.add(name)
        texts[path.stem] = "\n".join(lines)
    order = [name for name in TopologicalSorter(needs).static_order() if name in texts]
    return "\n\n".join([(CORE / "native.pxi").read_text(encoding="utf-8"), *(texts[name] for name in order)])


def _is_c_procedure(node: ast.AST) -> bool:
    """Cython would take `-> None` for a Python object, and count references to it in every call."""
    if not isinstance(node, ast.FunctionDef) or ast.unparse(node.returns or node) != "None":
        return False
    return any(ast.unparse(each) in ("cython.cfunc", "cython.ccall") for each in node.decorator_list)


def source_digest() -> str:
    return sha256(joined_source().encode()).hexdigest()


def compile_core(folder: Path) -> Path:
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    source = folder / "_compiled.pyx"
    source.write_text(f'{joined_source()}\n\nSOURCE_DIGEST = "{source_digest()}"\n', encoding="utf-8")
    flags = [] if sys.platform == "win32" else ["-O2", "-g0", "-w"]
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
