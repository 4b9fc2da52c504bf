"""The greatest value of tabulated curves over many intervals at once."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from emf_qgis.base.arrays import Floats, Integers
from emf_qgis.base.quick import at_least, at_most

Entries = tuple[Integers, Integers]
_FLOAT_EXPONENT_BITS = 0x7F800000


class RangeMaximum:
    """Curves known by their greatest value in each cell of an even grid, as sparse tables.

    Positions beyond the grid take the value at its end.
    """

    def __init__(self, first: float, step: float, curves: Sequence[Floats]) -> None:
        self._first, self._per_unit, self._cells = first, 1 / step, len(curves[0])
        self._table = np.column_stack([self._sparse_table(curve) for curve in curves])

    @property
    def grid(self) -> tuple[float, float, int]:
        """Tables with the same grid can share what ``locate`` gives."""
        return self._first, self._per_unit, self._cells

    def peaks(self, low: Floats, high: Floats) -> list[Floats]:
        """For each curve, its greatest value over the cells that each interval touches."""
        return self.peaks_at(self.locate(low, high))

    def locate(self, low: Floats, high: Floats) -> Entries:
        """The two entries of a table that together span each interval."""
        first, last = self._cell(low), self._cell(high)
        last += 1
        # A float's exponent gives the longest power of two that fits in the interval.
        bits = (last - first).view(np.int32) & _FLOAT_EXPONENT_BITS
        last -= bits.view(np.float32)
        row = ((bits >> 23) - 127).astype(np.float32) * self._cells
        return (row + first).astype(np.intp), (row + last).astype(np.intp)

    def peaks_at(self, entries: Entries) -> list[Floats]:
        """``peaks`` for intervals that are located already."""
        left, right = entries
        peaks = self._table.take(left, axis=0, mode="clip")
        np.maximum(peaks, self._table.take(right, axis=0, mode="clip"), out=peaks)
        return [peaks[..., curve] for curve in range(peaks.shape[-1])]

    def _cell(self, position: Floats) -> Floats:
        cell = position.astype(np.float32, copy=False) - self._first
        cell *= self._per_unit
        return at_most(at_least(np.floor(cell, out=cell), 0), self._cells - 1)

    @staticmethod
    def _sparse_table(curve: Floats) -> Floats:
        rows = [curve.astype(np.float32)]
        for level in range(int(math.log2(len(curve)))):
            row, reach = rows[-1].copy(), 2**level
            np.maximum(row[:-reach], rows[-1][reach:], out=row[:-reach])
            rows.append(row)
        return np.concatenate(rows)
