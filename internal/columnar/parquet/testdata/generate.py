"""Write the Parquet files of this folder, and what they must read as.

Each NAME.WRITER.parquet holds the table that NAME.json describes. The descriptions come from
the values that the writers are given, and not from reading the files.
Needs pyarrow, pandas and Polars.
"""

import datetime as dt
import json
import math
import random
import struct
import uuid
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
Expected = dict[str, Any]


def spell(value: Any) -> str | None:
    if value is None or isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, dt.datetime):
        return trim(value.isoformat()) + "Z"
    if isinstance(value, dt.date | dt.time):
        return trim(value.isoformat())
    if isinstance(value, Decimal):
        return trim(f"{value:f}")
    return str(value)


def trim(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def floats(values: Sequence[Any]) -> list[str]:
    return ["nan" if v is None else repr(float(v)) for v in values]


def numbers(name: str, values: Sequence[Any], **marks: bool) -> Expected:
    column = {"name": name, "kind": "numbers", "width": 1, "numbers": floats(values), **marks}
    # A float has several right spellings, so the test reads it back instead.
    if not any(isinstance(v, float) for v in values):
        column["texts"] = [spell(v) for v in values]
    return column


def texts(name: str, values: Sequence[Any], **marks: bool) -> Expected:
    return {"name": name, "kind": "texts", "width": 1, "texts": [spell(v) for v in values], **marks}


def lists(name: str, rows: Sequence[Any], width: int) -> Expected:
    flat = [v for row in rows for v in row or [None] * width]
    return {"name": name, "kind": "lists", "width": width, "numbers": floats(flat)}


def unreadable(name: str) -> Expected:
    return {"name": name, "kind": "unreadable", "width": 1}


def expect(name: str, rows: int, columns: Sequence[Expected]) -> None:
    lines = ",\n".join(json.dumps(column, separators=(",", ":")) for column in columns)
    (HERE / f"{name}.json").write_text(f'{{"rows":{rows},"columns":[\n{lines}\n]}}\n')


def write(name: str, table: Any, **options: Any) -> None:
    """Write with pyarrow, less what only makes a file larger."""
    pq.write_table(table, HERE / f"{name}.parquet", **{"store_schema": False, "write_statistics": False, **options})


def single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


def decimals(*values: str) -> list[Decimal | None]:
    return [None, *map(Decimal, values)]


def types() -> None:
    moments = [dt.datetime(2020, 2, 29, 1, 2, 3, 4000), None, dt.datetime(1969, 12, 31, 23, 59, 59, 999000)]
    clock = [dt.time(1, 2, 3, 4000), None, dt.time(23, 59, 59)]
    ids = [uuid.UUID(int=0x0123456789ABCDEF_FEDCBA9876543210), None, uuid.UUID(int=1)]
    numeric: dict[str, tuple[Any, Sequence[Any]]] = {
        **{f"int{n}": (f"int{n}", [-(2 ** (n - 1)), None, 2 ** (n - 1) - 1]) for n in (8, 16, 32, 64)},
        **{f"uint{n}": (f"uint{n}", [0, None, 2**n - 1]) for n in (8, 16, 32, 64)},
        "bool": (pa.bool_(), [True, None, False]),
        "half": (pa.float16(), [-1.5, None, 2.0**-24]),
        "single": (pa.float32(), [single(0.1), math.nan, -math.inf]),
        "double": (pa.float64(), [0.1, None, 1e300]),
        "decimal9": (pa.decimal128(9, 2), decimals("-0.05", "1234567.80")),
        "decimal18": (pa.decimal128(18, 0), decimals("-100", "123456789012345678")),
        "decimal38": (pa.decimal128(38, 10), decimals("0", "-1234567890123456789012345678.0123456789")),
        "null": (pa.null(), [None] * 3),
    }
    textual: dict[str, tuple[Any, Sequence[Any]]] = {
        "string": (pa.string(), ["", None, "Zürich"]),
        "binary": (pa.binary(), [b"a", b"bc", None]),
        "fixed": (pa.binary(2), [b"ab", None, b"cd"]),
        "date": (pa.date32(), [dt.date(1, 1, 1), None, dt.date(2024, 2, 29)]),
        "time_ms": (pa.time32("ms"), clock),
        **{f"time_{unit}": (pa.time64(unit), clock) for unit in ("us", "ns")},
        **{f"moment_{unit}": (pa.timestamp(unit), moments) for unit in ("ms", "us", "ns")},
        "far": (pa.timestamp("us"), [dt.datetime(9999, 12, 31, 1, 2, 3), None, dt.datetime(1500, 1, 1, 0, 0, 1)]),
    }
    arrays = {name: pa.array(values, kind) for name, (kind, values) in (numeric | textual).items()}
    arrays["uuid"] = pa.array([u and u.bytes for u in ids], pa.uuid())
    arrays["duration"] = pa.array([1, None, -5], pa.duration("ms"))
    columns = [numbers(name, values, boolean=name == "bool") for name, (_, values) in numeric.items()]
    columns += [texts(name, values) for name, (_, values) in textual.items()]
    expect("types", 3, [*columns, texts("uuid", ids), numbers("duration", [1, None, -5])])
    write("types.pyarrow", pa.table(arrays))
    old = {"store_decimal_as_integer": True, "use_deprecated_int96_timestamps": True, "use_dictionary": False}
    write("types.int96", pa.table(arrays), **old)


def encodings() -> None:
    draw = random.Random(1)
    rows = 140  # more than a block of steps

    def holes(values: Sequence[Any]) -> list[Any]:
        return [None if 20 <= i < 45 or draw.random() < 0.1 else v for i, v in enumerate(values)]

    data: dict[str, tuple[Any, list[Any]]] = {
        "small": (pa.int32(), [-(2**31), 2**31 - 1] + [draw.randrange(9) for _ in range(rows - 2)]),
        "large": (pa.int64(), holes([draw.choice([-(2**63), 2**62, 7]) if i > 120 else i for i in range(rows)])),
        "single": (pa.float32(), holes([draw.randrange(50) / 4 for _ in range(rows)])),
        "truth": (pa.bool_(), holes([i > 100 or draw.random() < 0.5 for i in range(rows)])),
        "word": (pa.string(), holes([draw.choice(["", "a", "ab", "abc", "b"]) for _ in range(rows)])),
        "price": (pa.decimal128(11, 1), holes([Decimal(draw.randrange(-9, 9)) / 2 for _ in range(rows)])),
    }
    schema = pa.schema([pa.field(name, kind, nullable=name != "small") for name, (kind, _) in data.items()])
    table = pa.table({name: values for name, (_, values) in data.items()}, schema)
    columns = [
        texts(name, values) if name == "word" else numbers(name, values, boolean=name == "truth")
        for name, (_, values) in data.items()
    ]
    expect("encodings", rows, columns)

    write("encodings.plain", table, compression="none", use_dictionary=False)
    write("encodings.checksums", table, compression="none", write_page_checksum=True, data_page_version="2.0")
    write("encodings.groups", table, compression="gzip", row_group_size=100, version="1.0")
    pages = {"write_batch_size": 22, "data_page_size": 1}
    write("encodings.fallback", table, compression="lz4", dictionary_pagesize_limit=16, **pages)
    delta = dict.fromkeys(["small", "large"], "DELTA_BINARY_PACKED") | {"truth": "RLE"}
    delta |= dict.fromkeys(["word", "price"], "DELTA_BYTE_ARRAY")
    write("encodings.delta", table, compression="none", use_dictionary=False, column_encoding=delta)
    split = dict.fromkeys(["small", "large", "single", "price"], "BYTE_STREAM_SPLIT")
    split["word"] = "DELTA_LENGTH_BYTE_ARRAY"
    v2 = {"use_dictionary": False, "data_page_version": "2.0"}
    write("encodings.split", table, compression="zstd", column_encoding=split, **v2)
    pl.DataFrame(table).write_parquet(HERE / "encodings.polars.parquet")


def nested() -> None:
    vectors: list[Any] = [None, [], [1.0, None, 3.0], [4.0, 5.0, 6.0]]
    pairs = [[1, 2], [3, 4], [5, 6], [7, 8]]
    points = [{"x": 1, "in": {"y": "a", "v": [1]}}, None, {"x": None, "in": None}, {"x": 4, "in": {"y": "d", "v": [2]}}]
    table = pa.table(
        {
            "vector": pa.array(vectors, pa.list_(pa.float32())),
            "map": pa.array([[("k", 1)], [], None, []], pa.map_(pa.string(), pa.int8())),
            "pair": pa.array(pairs, pa.list_(pa.int16(), 2)),
            "matrix": [[[1], [2]], [], None, [[3]]],
            "words": [["a"], [], None, ["b", "c"]],
            "records": [[{"a": 1, "b": 2}], [], None, []],
            "hollow": pa.array([[], None, [], []], pa.list_(pa.float64())),
            "point": points,
        }
    )
    columns = [lists("vector", vectors, 3), unreadable("map"), lists("pair", pairs, 2)]
    columns += [unreadable("matrix"), unreadable("words"), unreadable("records"), lists("hollow", [], 0)]
    columns += [numbers("point.x", [1, None, None, 4]), texts("point.in.y", ["a", None, None, "d"])]
    expect("nested", 4, [*columns, lists("point.in.v", [[1], None, None, [2]], 1)])
    write("nested.pyarrow", table)
    write("nested.v2", table, data_page_version="2.0", use_compliant_nested_type=False, use_dictionary=False)
    pl.DataFrame(table).write_parquet(HERE / "nested.polars.parquet")


def frames() -> None:
    sizes, cities, labels = [1.5, None, 3.0], ["b", "a", None], ["x", "y", "z"]
    frame = pd.DataFrame({"size": sizes, "city": pd.Categorical(cities), "label": labels}, index=[7, 3, 5])
    frame.set_index("label", append=True).to_parquet(HERE / "frame.pandas.parquet")
    columns = [numbers("size", sizes), texts("city", cities, categorical=True)]
    expect(
        "frame", 3, [*columns, numbers("__index_level_0__", [7, 3, 5], index=True), texts("label", labels, index=True)]
    )

    empty = pa.table({"x": pa.array([], pa.float64()), "v": pa.array([], pa.list_(pa.int8()))})
    write("empty.pyarrow", empty)
    pl.DataFrame(empty).write_parquet(HERE / "empty.polars.parquet")
    expect("empty", 0, [numbers("x", []), lists("v", [], 0)])


def others() -> None:
    """Write the files that have tests of their own."""
    rows = range(5000)
    table = pa.table(
        {
            "x": [None if i % 7 == 0 else i % 5 for i in rows],
            "v": [None if i % 11 == 0 else [i % 2, i % 3, i % 4] for i in rows],
        }
    )
    write("long", table, compression="zstd", row_group_size=3000)
    write("ragged", pa.table({"long": [None, [1, 2], [1, 2, 3]], "short": [[1, 2], [1], [1, 2]]}))
    write("brotli", pa.table({"x": [1], "y": [2]}), compression={"x": "brotli", "y": "snappy"})
    zeros = pa.table({"page": ["0" * (8 << 20)], "dictionary": ["0" * (8 << 20)], "x": [1]})
    write("large", zeros, compression="zstd", use_dictionary=["dictionary"])


if __name__ == "__main__":
    types()
    encodings()
    nested()
    frames()
    others()
