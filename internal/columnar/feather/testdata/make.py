"""Writes the files in this folder, with pyarrow, pandas and Polars: python make.py

NAME.json has what each NAME.*.arrow should give. It comes from pyarrow's reading of the file.
"""

import datetime
import decimal
import hashlib
import json
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from pyarrow import feather

HERE = Path(__file__).parent
# A column's values are joined by bars, and replaced by their hash if that takes more bytes than this.
LONGEST = 400
NULL = "(null)"
PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
LONG_TEXT = "a text that is too long to be inline"


def kind_of(t: Any) -> str:
    name = str(t)
    if pa.types.is_dictionary(t):
        inner = kind_of(t.value_type)
        return inner if inner != "lists" else "unreadable"
    if name.startswith(("list<", "large_list<", "fixed_size_list<")):
        return "lists" if kind_of(t.value_type) == "numbers" else "unreadable"
    if name.startswith(("null", "bool", "int", "uint", "halffloat", "float", "double", "decimal", "duration")):
        return "numbers"
    if name.startswith(("string", "large_string", "binary", "large_binary", "fixed_size_binary", "date", "time")):
        return "texts"
    return "unreadable"


def values_of(array: Any) -> list[Any]:
    """Returns an array's values, with ticks for whatever is about time."""
    if pa.types.is_dictionary(array.type):
        entries = values_of(array.dictionary)
        return [None if i is None else entries[i] for i in array.indices.to_pylist()]
    if pa.types.is_temporal(array.type):
        array = array.view(pa.int32() if array.type.bit_width == 32 else pa.int64())
    return list(array.to_pylist())


def spell_number(value: Any) -> str:
    if value is None or math.isnan(value):
        return "NaN"
    return f"{float(value):.17g}".replace("-inf", "-Inf").replace("inf", "+Inf")


def spell_instant(ticks: int, unit: str) -> str:
    seconds, rest = divmod(ticks, PER_SECOND[unit])
    fraction = f".{rest * 10**9 // PER_SECOND[unit]:09d}".rstrip("0").rstrip(".")
    return (datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)).isoformat() + fraction


def spell_float(value: float, t: Any) -> str:
    if value == 0 or math.isinf(value):
        return spell_number(value + 0.0)
    number: Any = np.float64(value) if t.bit_width == 64 else np.float32(value)
    text = np.format_float_positional(number, trim="-")
    return np.format_float_scientific(number, trim="-") if "0.0000" in text[:7] and abs(value) < 1 else text


def spell(value: Any, t: Any) -> str:
    if value is None or value != value:
        return NULL
    if pa.types.is_floating(t):
        return spell_float(value, t)
    if pa.types.is_date(t):
        return spell_instant(value * (86_400_000 if t.bit_width == 32 else 1), "ms")[:10]
    if pa.types.is_time(t):
        return spell_instant(value, t.unit)[11:]
    if pa.types.is_timestamp(t):
        return spell_instant(value, t.unit) + "Z"
    if isinstance(value, decimal.Decimal):
        return format(value.normalize(decimal.Context(prec=100)), "f")
    if isinstance(value, bool):
        return str(value).lower()
    return value.decode() if isinstance(value, bytes) else str(value)


def joined(parts: list[str]) -> str:
    text = "".join(part + "|" for part in parts)
    return text if len(text.encode()) <= LONGEST else hashlib.sha256(text.encode()).hexdigest()


def describe(name: str, chunks: list[Any], index: list[Any]) -> Iterator[dict[str, Any]]:
    t = chunks[0].type
    if isinstance(t, pa.BaseExtensionType):
        yield from describe(name, [chunk.storage for chunk in chunks], index)
        return
    if pa.types.is_struct(t):
        for i, field in enumerate(t):
            yield from describe(f"{name}.{field.name}", [chunk.flatten()[i] for chunk in chunks], index)
        return
    kind, coded = kind_of(t), pa.types.is_dictionary(t)
    t = t.value_type if coded else t
    column: dict[str, Any] = {"name": name, "kind": kind, "width": 1}
    flags = {"boolean": pa.types.is_boolean(t), "categorical": coded, "index": name in index}
    column |= {flag: True for flag, is_set in flags.items() if is_set}
    values = [] if kind == "unreadable" else [value for chunk in chunks for value in values_of(chunk)]
    if kind == "lists":
        width = column["width"] = next((len(row) for row in values if row), getattr(t, "list_size", 0))
        column["numbers"] = joined([spell_number(v) for row in values for v in row or [None] * width])
    if kind == "numbers":
        column["numbers"] = joined([spell_number(v) for v in values])
    if kind in ("numbers", "texts"):
        column["texts"] = joined([spell(v, t) for v in values])
    yield column


def expect(path: Path) -> None:
    """Writes what a file should give."""
    data = path.read_bytes()
    table = (pa.ipc.open_file if data.startswith(b"ARROW1") else pa.ipc.open_stream)(data).read_all()
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    lines = [
        json.dumps(column, ensure_ascii=False)
        for name, values in zip(table.column_names, table.columns)
        for column in describe(name, values.chunks or [pa.array([], values.type)], index)
    ]
    text = f'{{"rows": {table.num_rows}, "columns": [\n' + ",\n".join(lines) + "\n]}\n"
    path.with_name(path.name.split(".")[0] + ".json").write_text(text, encoding="utf-8")


def write(path: Path, table: Any, rows: int | None = None, **options: Any) -> None:
    start = pa.ipc.new_stream if "stream" in path.name else pa.ipc.new_file
    with start(str(path), table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=rows)
    expect(path)


def numbers() -> Any:
    columns = {"null": pa.nulls(4), "bool": pa.array([True, None, False, True])}
    for name in ("int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"):
        limits = np.iinfo(name)
        columns[name] = pa.array([limits.min, limits.max, None, 7], name)
    for name in ("float16", "float32", "float64"):
        columns[name] = pa.array(np.array([0.1, -np.inf, np.nan, 2e-5], name))
    decimals = [decimal.Decimal("-12.50"), None, decimal.Decimal("0.01"), decimal.Decimal(0)]
    for t in (pa.decimal32(9, 2), pa.decimal64(18, 2), pa.decimal128(38, 20)):
        columns[str(t)] = pa.array(decimals, t)
    columns["wide"] = pa.array(
        [decimal.Decimal(v) for v in ("-" + "7" * 70 + "00", "100", "0", "1200")], pa.decimal256(76, -2)
    )
    columns["duration"] = pa.array([-5, None, 2**62 + 1, 0], pa.duration("ns"))
    return pa.table(columns)


def texts() -> Any:
    words = ["", None, "naïve", LONG_TEXT, "twelve bytes", "thirteen byte"]
    names = ("string_view", "string", "large_string", "binary_view", "binary", "large_binary")
    columns = {name: pa.array(words, getattr(pa, name)()) for name in names}
    columns["fixed"] = pa.array([b"ab", None, b"cd"] * 2, pa.binary(2))
    columns["date32"] = pa.array([0, -1, None, 19782, 1, 2], pa.date32())
    columns["date64"] = pa.array([0, -86_400_000, None, 19782 * 86_400_000, 0, 0], pa.date64())
    for t in (pa.time32("s"), pa.time32("ms"), pa.time64("ns")):
        columns[str(t)] = pa.array([0, 1, None, 86399, 1500, 60], t)
    for t in (pa.timestamp("s"), pa.timestamp("us", "Asia/Tokyo")):
        columns[str(t)] = pa.array([0, -1, None, 1709211900, 1500, 60], t)
    return pa.table(columns)


def nested() -> Any:
    pairs: list[Any] = [None, [], [1, None], [3, 4]]
    inner = pa.struct({"x": pa.int8(), "v": pa.list_(pa.int8())})
    records = [{"s": "a", "in": {"x": 1, "v": [1]}}, None, {"s": None, "in": None}, {"s": "b", "in": {"x": None}}]
    # The null row covers elements, which must be passed over.
    covering = pa.ListArray.from_arrays([0, 1, 4, 5, 6], pa.array(range(6)), mask=pa.array([False, True, False, False]))
    return pa.table(
        {
            "list": pa.array(pairs, pa.list_(pa.float32())),
            "large": pa.array(pairs, pa.large_list(pa.int16())),
            "fixed": pa.array([[1, 2], None, [None, 4], [5, 6]], pa.list_(pa.float64(), 2)),
            "covering": covering,
            "empty": pa.array([[], None, [], []]),
            "struct": pa.array(records, pa.struct({"s": pa.string(), "in": inner})),
            "tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(np.arange(16.0).reshape(4, 2, 2)),
        }
    )


def unreadable(with_views: bool) -> Any:
    """Returns the types that are not read, and then a column that only their right counts of buffers can find."""
    members = [pa.array([1, 2]), pa.array(["a", "b"])]
    choices = pa.array([0, 1], pa.int8())
    columns = {
        "map": pa.array([[("a", 1)], None], pa.map_(pa.string(), pa.int8())),
        "sparse": pa.UnionArray.from_sparse(choices, members),
        "dense": pa.UnionArray.from_dense(choices, pa.array([0, 0], pa.int32()), members),
        "nested": pa.array([[[1]], None]),
        "interval": pa.array([(1, 2, 3), None], pa.month_day_nano_interval()),
        "coded lists": pa.DictionaryArray.from_arrays(choices, pa.array([[1], [2]])),
    }
    if with_views:
        columns["words"] = pa.array([[LONG_TEXT], None], pa.list_(pa.string_view()))
        columns["runs"] = pa.RunEndEncodedArray.from_arrays([2], [1.5])
        columns["list view"] = pa.array([[1], [2]], pa.list_view(pa.int8()))
        columns["large list view"] = pa.array([[1], [2]], pa.large_list_view(pa.int8()))
    return pa.table(columns | {"last": pa.array([None, 8])})


def coded(later: list[str | None]) -> Any:
    """Returns two batches, of which the second has another dictionary of words."""

    def batch(words: list[str | None], sizes: list[int]) -> Any:
        def column(t: Any, entries: list[Any]) -> Any:
            return pa.DictionaryArray.from_arrays(pa.array([len(entries) - 1, None, 0, 1], t), pa.array(entries))

        days = [datetime.date(2024, 2, 29), None]
        columns = {"word": column(pa.int8(), words), "size": column(pa.uint64(), sizes)}
        return pa.record_batch(columns | {"day": column(pa.uint16(), days), "flag": column(pa.int32(), [True, False])})

    return pa.Table.from_batches([batch(["a", None], [10, 2**53 + 1]), batch(later, [10, 2**53 + 1, -3])])


def long_columns(rows: int) -> dict[str, list[Any]]:
    """Returns columns of many steps and blocks, which repeat so that they compress to little."""
    return {
        "number": [None if i % 7 == 3 else i % 11 / 4 for i in range(rows)],
        "flag": [None if i % 5 == 3 else i % 3 == 0 for i in range(rows)],
        "list": [None if i % 9 == 0 else [i % 3, None, 2] for i in range(rows)],
    }


def write_pyarrow() -> None:
    write(HERE / "numbers.plain.arrow", numbers())
    write(HERE / "numbers.stream-zstd.arrow", numbers(), rows=3, compression="zstd")
    write(HERE / "texts.lz4.arrow", texts(), compression="lz4")
    write(HERE / "texts.stream.arrow", texts(), rows=4)
    write(HERE / "nested.plain.arrow", nested(), rows=2)
    write(HERE / "unreadable.stream.arrow", unreadable(with_views=True))
    old = {"metadata_version": pa.ipc.MetadataVersion.V4, "use_legacy_format": True}
    write(HERE / "old.plain.arrow", unreadable(with_views=False), None, **old)
    write(HERE / "delta.plain.arrow", coded(["a", None, "c"]), emit_dictionary_deltas=True)
    write(HERE / "delta.stream.arrow", coded(["a", None, "c"]), emit_dictionary_deltas=True)
    write(HERE / "replaced.stream.arrow", coded(["x", "y", "z"]))
    write(HERE / "empty.plain.arrow", nested().slice(0, 0).select(["list", "fixed", "struct"]))
    views = pa.array([f"{LONG_TEXT} {i % 3}" for i in range(2000)], pa.string_view())
    order = np.arange(2000).reshape(4, -1)[::-1].ravel()
    _, entries, *data = views.buffers()
    shuffled = pa.py_buffer(np.frombuffer(entries, "V16", 2000)[order].tobytes())
    backwards = pa.Array.from_buffers(views.type, 2000, [None, shuffled, *data])
    write(HERE / "backwards.zstd.arrow", pa.table({"text": backwards}), compression="zstd")
    columns = long_columns(20_000)
    columns["list"] = pa.array(columns["list"], pa.list_(pa.int16(), 3))
    write(HERE / "long.lz4.arrow", pa.table(columns), compression="lz4")
    write(HERE / "window.zstd.arrow", pa.table({"number": np.arange(200_000) % 13 / 7}), compression="zstd")
    ragged = pa.table({"list": [[1, 2], None, [3, 4], [5]]})
    with pa.ipc.new_file(str(HERE / "ragged.feather"), ragged.schema) as writer:
        writer.write_table(ragged, max_chunksize=2)
    with warnings.catch_warnings(action="ignore"):
        feather.write_feather(pa.table({"x": [1]}), str(HERE / "version1.feather"), version=1)


def write_pandas() -> None:
    frame = pd.DataFrame(
        {
            "x": [1.5, np.nan, 3],
            "count": pd.array([1, None, 3], dtype="Int64"),
            "word": ["a", None, "c"],
            "grade": pd.Categorical([3, 1, None]),
        },
        index=pd.MultiIndex.from_arrays([["p", "q", "r"], [9, 8, 6]], names=["id", None]),
    )
    frame.to_feather(HERE / "pandas.lz4.arrow")
    expect(HERE / "pandas.lz4.arrow")


def write_polars() -> None:
    frame = pl.DataFrame(
        {
            "word": ["a", None, LONG_TEXT],
            "null": [None, None, None],
            "category": pl.Series([LONG_TEXT, "b", None], dtype=pl.Categorical),
            "enum": pl.Series(["hi", None, "lo"], dtype=pl.Enum(["lo", "hi"])),
            "array": pl.Series([[1, 2], None, [3, None]], dtype=pl.Array(pl.Float32, 2)),
            "list": [[1.5], [], None],
            "struct": [{"a": 1, "b": LONG_TEXT}, None, {"a": None, "b": "x"}],
        }
    )
    frame.write_ipc(HERE / "polars.plain.arrow")
    frame.write_ipc(HERE / "polars.zstd.arrow", compression="zstd")
    frame.write_ipc_stream(HERE / "polars.stream-lz4.arrow", compression="lz4")
    expect(HERE / "polars.plain.arrow")
    # Polars gives its frames of LZ4 checksums.
    long = pl.DataFrame(long_columns(20_000), schema_overrides={"list": pl.Array(pl.Int16, 3)})
    long.write_ipc(HERE / "long.polars-lz4.arrow", compression="lz4")


if __name__ == "__main__":
    write_pyarrow()
    write_pandas()
    write_polars()
