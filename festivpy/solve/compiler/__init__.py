"""From a Pyomo model to matrices, once for many solves."""

from festivpy.solve.compiler.checks import CompileError
from festivpy.solve.compiler.matrices import Matrices
from festivpy.solve.compiler.standard_form import compile_template

__all__ = ["CompileError", "Matrices", "compile_template"]
