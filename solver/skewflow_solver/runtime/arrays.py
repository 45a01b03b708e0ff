"""The array types that the solver passes around. Kernels are compiled for these annotations."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

BoolArray = NDArray[np.bool_]
Int8Array = NDArray[np.int8]
Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
FloatArray = NDArray[np.float64]
ByteArray = NDArray[np.uint8]

# Unsigned, so that compiled code indexes by it with no test for a negative.
IndexArray = NDArray[np.uint32]

# Arrays of two dimensions.
IndexTable = Annotated[IndexArray, 2]
Int32Table = Annotated[Int32Array, 2]
Int64Table = Annotated[Int64Array, 2]
FloatTable = Annotated[FloatArray, 2]
