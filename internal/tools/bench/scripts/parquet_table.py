"""Writes a large Parquet table with gaps and a category, and times pyarrow's reading of it."""

import time
from typing import Any

import numpy as np

ROWS, COLUMNS = 1_000_000, 122  # of doubles that do not compress, which make 1 GB
GAP_RATE, LEVELS = 0.01, 50


def write_table(path: str, rng: np.random.Generator, scale: float) -> None:
    """Uses pyarrow's defaults, which put all the rows in one group."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    rows = round(ROWS * scale)
    columns = {f"x{j}": pa.array(rng.normal(size=rows), mask=rng.random(rows) < GAP_RATE) for j in range(COLUMNS)}
    columns["region"] = pa.array(np.char.add("r", rng.integers(LEVELS, size=rows).astype(str)))
    pq.write_table(pa.table(columns), path)


def time_reading(path: str) -> dict[str, Any]:
    import pyarrow.parquet as pq

    started = time.perf_counter()
    table = pq.read_table(path)
    # Each cell gives the store one value: itself, a mean or its level's 1.
    return {"seconds": [time.perf_counter() - started], "nonzeros": table.num_rows * table.num_columns}
