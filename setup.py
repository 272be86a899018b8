"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("hmmtag/kernels")
# For fuzzing: Cython checks each array index, and AddressSanitizer each pointer.
CHECKED = os.environ.get("HMMTAG_CHECKED") == "1"
# For checking the packaging alone: slow code, soon built.
QUICK = os.environ.get("HMMTAG_QUICK_BUILD") == "1"

if CHECKED:
    compile_flags, link_flags = ["-O1", "-fsanitize=address"], ["-fsanitize=address"]
elif sys.platform == "win32":
    compile_flags, link_flags = [], []
else:
    # Without -lm, exp binds to an old and slower version of itself.
    compile_flags, link_flags = ["-O0" if QUICK else "-O3", "-g0", "-fno-math-errno"], ["-lm"]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[source.parent.as_posix()],
        depends=[header.as_posix() for header in source.parent.glob("*.h")],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


class BuildKernels(build_ext):
    """Runs Cython only when there is something to compile, which for an sdist there is not."""

    def run(self) -> None:
        translated = cythonize(
            self.extensions,
            # One copy of the memoryview code instead of one a module: quicker to build and import.
            shared_utility_qualified_name="hmmtag.kernels._cyutility",
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
            },
        )
        for kernel, in_c in zip(self.extensions, translated, strict=True):
            kernel.sources, kernel.depends = in_c.sources, in_c.depends
        super().run()


setup(
    ext_modules=list(map(extension, [*sorted(KERNELS.rglob("*.pyx")), KERNELS / "_cyutility.c"])),
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
