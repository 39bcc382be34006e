"""Which formulas a change reaches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from saebook._xlsx.cells import Cell
from saebook._xlsx.references import Reference

_Scale = tuple[int, int]
_Tile = tuple[str, _Scale, int, int]


class Graph:
    """Which formulas read which cells. Each area is filed under the few tiles of about its own size that it touches."""

    def __init__(self, precedents: Iterable[tuple[Cell, Reference]]) -> None:
        self._readers: dict[Reference, list[Cell]] = defaultdict(list)
        for cell, area in precedents:
            self._readers[area].append(cell)
        self._scales: dict[str, set[_Scale]] = defaultdict(set)
        self._tiles: dict[_Tile, list[Reference]] = defaultdict(list)
        for area in self._readers:
            sheet = area.sheet or ""
            scale = down, across = (area.bottom - area.top).bit_length(), (area.right - area.left).bit_length()
            self._scales[sheet].add(scale)
            for row in {area.top >> down, area.bottom >> down}:
                for column in {area.left >> across, area.right >> across}:
                    self._tiles[sheet, scale, row, column].append(area)

    def downstream(self, cells: Iterable[Cell]) -> set[Cell]:
        """The formulas that read any of the cells, directly or through others."""
        reached: set[Cell] = set()
        unread: dict[_Tile, list[Reference]] = {}
        pending = list(cells)
        while pending:
            for area in self._take_areas(pending.pop(), unread):
                fresh = [reader for reader in self._readers[area] if reader not in reached]
                reached.update(fresh)
                pending += fresh
        return reached

    def readers(self, cell: Cell) -> set[Cell]:
        """The formulas that read the cell directly."""
        return {reader for area in self._take_areas(cell, {}) for reader in self._readers[area]}

    def _take_areas(self, cell: Cell, unread: dict[_Tile, list[Reference]]) -> Iterator[Reference]:
        """The areas that hold the cell. Each leaves its tile in `unread`, so that no later cell meets it again."""
        sheet, (row, column) = cell
        for scale in self._scales.get(sheet, ()):
            tile = sheet, scale, row >> scale[0], column >> scale[1]
            if areas := unread.get(tile, self._tiles.get(tile)):
                rest = unread[tile] = []
                for area in areas:
                    if area.top <= row <= area.bottom and area.left <= column <= area.right:
                        yield area
                    else:
                        rest.append(area)
