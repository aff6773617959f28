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

from bed import Bed

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Matrix = Any  # a NumPy array, a SciPy sparse matrix or a Bed

SLOW_TO_PARSE = 500e6  # bytes of text, which take pandas about five seconds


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
    time: str
    event: str
    standard: bool
    ratio: float
    lam: float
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


def read_rows(path: str, source: Source) -> Matrix:
    """Returns a .npy, .npz or UCI file as float64, weighted and normalised, with a row for each of the file's."""
    if path.endswith(".npy"):
        rows = np.atleast_2d(np.load(path))
    elif path.endswith(".npz"):
        rows = sp.load_npz(path).tocsr()
    else:
        rows = parse_uci(path).T
    rows = rows.astype(np.float64)
    if source.binary:
        rows.data[:] = 1
    if source.normalize:
        normalize_rows(rows)
    return rows


def parse_dictionary(source: Source) -> Matrix:
    """Returns a matrix with a column for each feature. A sparse one is CSC."""
    rows = read_rows(source.path, source)
    matrix = rows.T if source.features == "rows" else rows
    return matrix.tocsc() if sp.issparse(matrix) else matrix


def read_dictionary(source: Source) -> Matrix:
    """Is parse_dictionary, with a large bag of words kept beside its file for the next time."""
    stat = os.stat(source.path)
    if source.path.endswith(".npy") or stat.st_size < SLOW_TO_PARSE:
        return parse_dictionary(source)
    cache = Path(f"{source.path}.parsed-{stat.st_mtime_ns}-{source.features}-{source.binary:d}{source.normalize:d}")
    names = "data", "indices", "indptr", "shape"
    if not cache.exists():
        matrix, part = parse_dictionary(source), Path(f"{cache}.part")
        part.mkdir(exist_ok=True)
        for name in names:
            np.save(part / name, getattr(matrix, name))
        part.rename(cache)
    *arrays, shape = (np.load(cache / f"{name}.npy", mmap_mode="c") for name in names)
    return sp.csc_matrix(tuple(arrays), shape=tuple(shape))


def read_labels(path: str) -> NDArray[np.str_]:
    return np.array(np.load(path) if path.endswith(".npy") else Path(path).read_text().split(), dtype=str)


def normalize_rows(rows: Matrix) -> None:
    if sp.issparse(rows):
        squares = sp.csr_matrix((rows.data**2, rows.indices, rows.indptr), shape=rows.shape)
        rows.data /= np.repeat(np.sqrt(squares @ np.ones(rows.shape[1])), np.diff(rows.indptr))
    else:
        rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]


def dense(matrix: Matrix) -> Floats:
    return np.asarray(matrix.toarray() if sp.issparse(matrix) else matrix, dtype=np.float64)


def means(matrix: Matrix) -> Floats:
    rows = matrix.shape[0]
    return dense(matrix.T @ np.ones(rows) / rows)


def deviations(matrix: Matrix) -> Floats:
    if isinstance(matrix, Bed):
        return matrix.deviations
    if not sp.issparse(matrix):
        return dense(matrix.std(axis=0))
    squares = sp.csc_matrix((matrix.data**2, matrix.indices, matrix.indptr), shape=matrix.shape)
    return dense(np.sqrt(means(squares) - means(matrix) ** 2))


class Problem:
    """A job's dictionary and targets.

    With shifts, the dictionary is one copy of the matrix for each shift, in which
    row i has moved to row i + shift, modulo the number of rows.
    """

    def __init__(self, job: Job) -> None:
        self.job, source = job, job.source
        self.shifts = source.shifts or [0]
        self.times: Floats = np.zeros(0)  # only the Cox loss has any
        if source.response:
            with open(source.path, newline="") as file:  # as R writes it, with row names first
                header, *records = (record[1:] for record in csv.reader(file))
            at = header.index(source.response)
            self.labels = np.array([record.pop(at) for record in records])
            self.matrix: Matrix = np.array(records, dtype=np.float64)
        elif source.path.endswith(".bed"):
            self.matrix = Bed(source.path)
            # The traits follow FID and IID, in the fileset's order.
            traits = pd.read_csv(job.targets, sep="\t", float_precision="round_trip")
            self.values = traits.to_numpy()[:, 2:].T
            self.labels = self.values[(job.select or [1])[0] - 1].astype(str)
            if job.loss == "cox":
                self.times, self.labels = dense(traits[job.time]), traits[job.event].to_numpy()
        else:
            self.matrix = read_dictionary(source)
            if job.loss == "squared":
                self.values = read_rows(job.targets, source)
            else:
                self.labels = read_labels(job.targets)
        self.rows, self.width = self.matrix.shape
        # The penalty of feature j is multiplied by spread[j].
        self.spread: Floats = deviations(self.matrix) if job.standard else np.ones(self.width)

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
        if self.job.loss in ("poisson", "cox"):  # the labels are counts, or events
            return dense(self.labels[:, None])
        classes = np.unique(self.labels)
        if self.job.loss == "logistic":
            classes = np.array([self.job.positive or classes[-1]])
        return dense(self.labels[:, None] == classes)

    def combine(self, features: Ints, values: Floats) -> Floats:
        """Returns BW, given the rows of W that are not zero."""
        if isinstance(self.matrix, Bed):
            return self.matrix.combine(features, values)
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
            vectors = np.roll(stack, -shift, axis=0)
            flat = self.matrix.products(vectors) if isinstance(self.matrix, Bed) else self.matrix.T @ vectors
            products = flat.reshape(self.width, len(residuals), -1)
            scores = np.sqrt(np.einsum("jrk,jrk->jr", products, products)) / spread
            largest = np.maximum(largest, scores.max(axis=0))
        return largest
