"""Pyomo models compiled to matrices and solved many times. Knows nothing of power systems."""

from festivpy.solve.backend import Bounds, Problem, optimum
from festivpy.solve.compiler import CompileError, Matrices, compile_template
from festivpy.solve.lazy import Key, LazyFamily, LazyResult, LazyRows, VaryingRows
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program import Watched
from festivpy.solve.search import Solution, Solver
from festivpy.solve.template import Template

__all__ = [
    "Bounds",
    "CompileError",
    "Inputs",
    "Key",
    "LazyFamily",
    "LazyResult",
    "LazyRows",
    "Matrices",
    "Point",
    "Problem",
    "Solution",
    "Solver",
    "Template",
    "VaryingRows",
    "Watched",
    "compile_template",
    "optimum",
]
