"""A solution, read back as named arrays."""

from collections.abc import Mapping

import numpy as np

from festivpy.solve.compiler import Matrices

Inputs = Mapping[str, np.ndarray]


class Point:
    def __init__(self, matrices: Matrices, inputs: Inputs, z: np.ndarray) -> None:
        self.inputs = inputs
        self.z = z
        self._matrices = matrices
        self._arrays: dict[str, np.ndarray] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        """A declared decision or output, with zeros where it has no member."""
        if name not in self._arrays:
            if name in self._matrices.outputs:
                rows, offset, shape = self._matrices.outputs[name]
                self._arrays[name] = (rows @ self.z + offset).reshape(shape)
            else:
                self._arrays[name] = self._matrices.variables[name].scatter(self.z)
        return self._arrays[name]
