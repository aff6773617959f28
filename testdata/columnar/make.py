"""Saves the walk-through's flats as pandas, Polars and pyarrow do. Run it in this folder."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

flats = pd.read_csv("../flats.csv").astype({"district": "category"})
flats.set_index("listing").to_parquet("pandas.parquet", row_group_size=50)
pl.read_csv("../flats.csv", null_values="NA").write_ipc("polars.arrow", compression="zstd")
pq.write_to_dataset(pa.Table.from_pandas(flats), "parts", ["side"], basename_template="part-{i}.parquet")
pd.read_csv("../new-flats.csv").to_feather("new.feather")

# Side files have the rows in another order.
backwards = flats.dropna(subset="price")[::-1]
backwards[["listing", "price"]].to_parquet("prices.parquet", compression="gzip")
backwards.assign(fold=np.arange(len(backwards)) % 4)[["fold", "listing"]].to_feather("folds.feather")

embedded = {"y": [3.0, 0.0, -2.0], "v": [[1.0, 0.0], [0.0, 0.0], [0.0, 1.0]]}
pl.DataFrame(embedded).write_parquet("embedded.parquet")

ranged = pd.DataFrame({"a": [1.0, 2.0, 3.0, 4.0]}, index=pd.RangeIndex(100, 104, name="patient"))
ranged.to_parquet("ranged.parquet")
(2 * ranged)[::-1].to_feather("ranged.feather")
