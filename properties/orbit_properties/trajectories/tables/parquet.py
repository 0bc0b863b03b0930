"""Parquet files, through PyArrow."""

from typing import IO, Any

import numpy as np

from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import archives
from orbit_properties.trajectories.tables import arrays


def recognises(start: bytes) -> bool:
    return start.startswith(b"PAR1\x15")


def read(stream: IO[bytes], options: Options) -> Source:
    try:
        import pyarrow.parquet
    except ImportError:
        raise TrajectoryError(
            "reading Parquet needs PyArrow: pip install 'orbit-oracle[parquet]'"
        ) from None
    size = stream.seek(0, 2)
    try:
        metadata = pyarrow.parquet.read_metadata(stream)
        archives.check_expansion(_unpacked_size(metadata), size)
        # As dictionaries, strings that repeat are held once.
        texts = [each.path for each in metadata.schema if each.physical_type == "BYTE_ARRAY"]
        file = pyarrow.parquet.ParquetFile(stream, read_dictionary=texts, pre_buffer=False)
        named = _named_arrays(file.read(use_threads=False))
    except TrajectoryError:
        raise
    except Exception as error:  # Damage surfaces from Arrow, Thrift, json and NumPy.
        raise TrajectoryError(f"a damaged Parquet file: {quoted(str(error))}") from None
    return arrays.from_named(named, options, Source("Parquet", place="row"))


def _unpacked_size(metadata: Any) -> int:
    chunks = (
        metadata.row_group(group).column(column)
        for group in range(metadata.num_row_groups)
        for column in range(metadata.num_columns)
    )
    return sum(max(8 * chunk.num_values, chunk.total_uncompressed_size) for chunk in chunks)


def _named_arrays(table: Any) -> dict[str, arrays.Array]:
    while any(hasattr(field.type, "fields") for field in table.schema):
        table = table.flatten()  # A struct becomes position.x, position.y, ...
    named = {}
    for index in (table.schema.pandas_metadata or {}).get("index_columns", ())[:1]:
        if isinstance(index, dict):  # pandas stores an even index as its ends alone.
            named[index["name"] or ""] = index["start"] + index["step"] * np.arange(len(table))
        else:
            named["" if index == "__index_level_0__" else index] = _array(table[index])
            table = table.drop_columns(index)
    return named | {name: _array(table[name]) for name in table.column_names}


def _array(column: Any) -> arrays.Array:
    column = column.combine_chunks()
    if hasattr(column, "dictionary"):
        words = np.array([*column.dictionary.to_pylist(), ""], dtype=object)
        return np.asarray(words[column.indices.fill_null(-1).to_numpy()])
    array = np.asarray(column.to_numpy(zero_copy_only=False))
    if hasattr(column, "value_lengths") and len(set(column.value_lengths().to_pylist())) == 1:
        return np.stack(list(array))  # A vector in each cell.
    return array
