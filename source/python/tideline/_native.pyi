from typing import Optional

import numpy as np
from numpy.typing import NDArray

_Frame = tuple[float, dict[str, NDArray[np.float64]], NDArray[np.int32]]

version: str


def run(file: bytes, settings: list[str], definitions: list[str], times: list[float],
        output: bytes, resume: bool, overwrite: bool, threads: int, verbose: bool,
        /) -> tuple[str, str, Optional[_Frame], str, list[_Frame]]: ...
