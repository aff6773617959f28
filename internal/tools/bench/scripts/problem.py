"""Reads a benchmark problem from its original files, with none of dass's code."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Matrix = Any  # a NumPy array or a SciPy sparse matrix


@dataclass
class Source:
    """The fields of source in job.go."""

    path: str
    features: str
    binary: bool
    normalize: bool
    response: str
    shifts: list[int] | None


@dataclass
class Job:
    """The fields of job in job.go."""

    source: Source
    targets: str
    select: list[int] | None
    loss: str
    positive: str
    multitask: bool
    standard: bool
    ratio: float
    grid: int
    linear: bool
    folds: str


def parse_uci(path: str) -> Matrix:
    """Returns a bag of words as a CSC matrix with a column for each document."""
    with open(path) as file:
        documents, words = int(file.readline()), int(file.readline())
    table = pd.read_csv(path, sep=" ", skiprows=3, header=None, dtype=np.int32, na_filter=False)
    document, word, count = (table[k].to_numpy() for k in range(3))
    return sp.csc_matrix((count, (word - 1, document - 1)), shape=(words, documents))


def parse_rows(path: str, source: Source) -> Matrix:
    """Returns a .npy or UCI file as float64, weighted and normalised, with a row for each of the file's."""
    rows = (np.load(path) if path.endswith(".npy") else parse_uci(path).T).astype(np.float64)
    if source.binary:
        rows.data[:] = 1
    if source.normalize:
        normalize_rows(rows)
    return rows


def read_rows(path: str, source: Source) -> Matrix:
    """Is parse_rows, with a large bag of words kept beside its file for the next time."""
    stat = os.stat(path)
    if path.endswith(".npy") or stat.st_size < 500e6:
        return parse_rows(path, source)
    cache = Path(f"{path}.parsed-{stat.st_mtime_ns}-{source.binary:d}{source.normalize:d}")
    names = "data", "indices", "indptr", "shape"
    if not cache.exists():
        rows, part = parse_rows(path, source), Path(f"{cache}.part")
        part.mkdir(exist_ok=True)
        for name in names:
            np.save(part / name, getattr(rows, name))
        part.rename(cache)
    *arrays, shape = (np.load(cache / f"{name}.npy", mmap_mode="c") for name in names)
    return sp.csr_matrix(tuple(arrays), shape=tuple(shape))


def normalize_rows(rows: Matrix) -> None:
    if sp.issparse(rows):
        squares = sp.csr_matrix((rows.data**2, rows.indices, rows.indptr), shape=rows.shape)
        rows.data /= np.repeat(np.sqrt(squares @ np.ones(rows.shape[1])), np.diff(rows.indptr))
    else:
        rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]


def dense(matrix: Matrix) -> Floats:
    return np.asarray(matrix.toarray() if sp.issparse(matrix) else matrix, dtype=np.float64)


class Problem:
    """A job's dictionary and targets.

    With shifts, the dictionary is one copy of the matrix for each shift, in which
    row i has moved to row i + shift, modulo the number of rows.
    """

    def __init__(self, job: Job) -> None:
        self.job, source = job, job.source
        self.shifts = source.shifts or [0]
        if source.response:
            with open(source.path, newline="") as file:  # as R writes it, with row names first
                header, *records = (record[1:] for record in csv.reader(file))
            at = header.index(source.response)
            self.labels = np.array([record.pop(at) for record in records])
            self.matrix: Matrix = np.array(records, dtype=np.float64)
        else:
            rows = read_rows(source.path, source)
            self.matrix = rows.T if source.features == "rows" else rows
            if job.loss == "squared":
                self.values = read_rows(job.targets, source)
            else:
                self.labels = np.array(Path(job.targets).read_text().split())
        self.rows, self.width = self.matrix.shape
        # The penalty of feature j is multiplied by spread[j].
        self.spread: Floats = self.deviations() if job.standard else np.ones(self.width)

    def deviations(self) -> Floats:
        if not sp.issparse(self.matrix):
            return dense(self.matrix.std(axis=0))
        mean, square = (dense(m.mean(axis=0)).ravel() for m in (self.matrix, self.matrix.power(2)))
        return dense(np.sqrt(square - mean**2))

    def numbers(self) -> list[int]:
        """Returns the targets' numbers, from 1. All tasks or labels make one target."""
        if self.job.multitask or self.job.loss != "squared":
            return [1]
        return self.job.select or list(range(1, self.values.shape[0] + 1))

    def target(self, number: int) -> Floats:
        """Returns a target, with a column for each task or class."""
        if self.job.loss == "squared":
            chosen = np.array(self.job.select if self.job.multitask else [number])
            return dense(self.values[chosen - 1]).T
        classes = np.unique(self.labels)
        if self.job.loss == "logistic":
            classes = np.array([self.job.positive or classes[-1]])
        return dense(self.labels[:, None] == classes)

    def combine(self, features: Ints, values: Floats) -> Floats:
        """Returns BW, given the rows of W that are not zero."""
        total = np.zeros((self.rows, values.shape[1]))
        for copy, shift in enumerate(self.shifts):
            mine = features // self.width == copy
            total += np.roll(self.matrix[:, features[mine] % self.width] @ values[mine], shift, axis=0)
        return total

    def dual_norms(self, residuals: list[Floats]) -> Floats:
        """Returns max_j ‖b_jᵀR‖ / spread_j, over the whole dictionary, for each R."""
        stack, largest = np.hstack(residuals), np.zeros(len(residuals))
        spread = np.where(self.spread > 0, self.spread, np.inf)[:, None]
        for shift in self.shifts:
            products = (self.matrix.T @ np.roll(stack, -shift, axis=0)).reshape(self.width, len(residuals), -1)
            scores = np.sqrt(np.einsum("jrk,jrk->jr", products, products)) / spread
            largest = np.maximum(largest, scores.max(axis=0))
        return largest
