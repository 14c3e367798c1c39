"""The price, volume and quality of each deal, in the units of its market."""

from decimal import Decimal
from functools import partial

from audit.refusals import Refusal
from bunkers.catalogue.catalogue import Catalogue, spelling
from bunkers.engine import numbers
from bunkers.engine.market import MarketKey
from bunkers.engine.methodology import VolumeUnit
from bunkers.sheets import units
from bunkers.sheets.cells import Cell, plain, quoted
from bunkers.sheets.deal_columns import Column
from bunkers.sheets.figures import Figures
from bunkers.sheets.tables import Doubt, Table

_SCALES = {
    "sulphur": {"": 0, "s": 0, "mm": 0, "wt": 0, "pct": 0, "mass": 0, "ppm": -4, "mgkg": -4, "fraction": 2},
    "viscosity": {"": 0, "cst": 0, "mm2s": 0},
    "density": {"": 0, "kgm3": 0, "kgl": 0, "gml": 0, "gcm3": 0, "tm3": 0, "sg": 0},
}
_OWN_UNITS = {"sulphur": "per cent or ppm", "viscosity": "cSt", "density": "kg/m3, or as a specific gravity"}
_TEMPERATURES = ("at15c", "at40c", "at50c", "15c", "40c", "50c")
_HEAVIEST_GRAVITY = 2
_MOST_SULPHUR_AS_FRACTION = Decimal("0.05")


class DealAmounts:
    def __init__(
        self,
        table: Table,
        columns: dict[str, Column],
        markets: list[MarketKey | None],
        catalogue: Catalogue,
        decimal_mark: str,
    ) -> None:
        self._table, self._columns, self._markets, self._catalogue = table, columns, markets, catalogue
        self._properties = sorted(catalogue.properties & columns.keys())
        numeric = [columns[field].at for field in ("price", "volume", *self._properties) if field in columns]
        self._figures = Figures(table, numeric, decimal_mark)

    def _cells(self, field: str) -> list[Cell]:
        return self._table.cells(self._columns[field].at if field in self._columns else None)

    def prices(self) -> list[Decimal | None]:
        column = self._columns["price"]
        priced_in = {
            market: self._catalogue.markets[market][-1].rules.unit for market in set(self._markets) if market
        }
        assessed = [priced_in[market] if market else "" for market in self._markets]

        def check_header(own: str) -> None:
            try:
                units.check_currency(units.unit(column.remark), own)
                units.check_measure(units.unit(column.remark), own)
            except Refusal as refusal:
                raise Doubt(refusal.message) from None

        def check_column(row: tuple[Cell, str], *, only_prices: bool) -> None:
            if units.unit(row[0]).currency or not only_prices:
                units.check_price(*row)

        def read(row: tuple[Cell, str]) -> Decimal:
            figure = self._figures.read(column.at, row[0])
            if figure is None:
                raise Refusal("Give the price.")
            if figure.words:
                units.check_price(figure.words, row[1])
            return figure.number

        self._table.convert(column.label, assessed, check_header)
        if other := units.unit(column.remark).other:
            self._table.reading.warnings.append(
                f'Column "{column.label}": {quoted(other)} is no known currency or unit. '
                "Prices are taken in their market's own."
            )
        for field in ("currency", "price_unit", "unit"):
            if field in self._columns:
                rows = list(zip(self._cells(field), assessed, strict=True))
                self._table.convert(
                    self._columns[field].label, rows, partial(check_column, only_prices=field == "unit")
                )
        return self._table.convert(column.label, list(zip(self._cells("price"), assessed, strict=True)), read)

    def volumes(self) -> list[tuple[Decimal | None, VolumeUnit] | None]:
        column = self._columns.get("volume")
        headed = units.unit(column.remark if column else "")
        if column and (headed.other or headed.currency):
            raise Refusal(
                f'Column "{column.label}" is in {quoted(column.remark)}, which is no unit of volume. '
                f'If it holds tonnes, say --column "{column.label}=volume (t)".'
            )
        allowed = {
            market: tuple(self._catalogue.volume_units(market)) for market in set(self._markets) if market
        }

        def read(row: tuple[Cell, Cell, tuple[VolumeUnit, ...]]) -> tuple[Decimal | None, VolumeUnit]:
            cell, unit_cell, choices = row
            figure = self._figures.read(column.at, cell, is_volume=True) if column else None
            if figure is None:
                return None, choices[0]
            beside = units.Unit() if units.unit(unit_cell).currency else _volume_unit(unit_cell)
            stated = [each for each in (_volume_unit(figure.words), beside, headed) if each != units.Unit()]
            measures = list(dict.fromkeys(each.measure for each in stated if each.measure))
            if len(measures) > 1:
                raise Refusal(f"The volume is said to be in both {' and '.join(measures)}. Mend one of them.")
            unit = next((each for each in choices if each in measures or not measures), None)
            if unit is None:
                raise Refusal(
                    f"The volume is in {measures[0]}, but this market takes {' or '.join(choices)}."
                )
            if stated and stated[0].times != 1:
                return numbers.trimmed(figure.number * stated[0].times, numbers.MOST_DECIMALS), unit
            return figure.number, unit

        choices = [allowed[market] if market else ("t", "bbl") for market in self._markets]
        rows = list(zip(self._cells("volume"), self._cells("unit"), choices, strict=True))
        return self._table.convert(column.label if column else "volume", rows, read)

    def qualities(self) -> list[dict[str, Decimal]]:
        found: list[dict[str, Decimal]] = [{} for _ in self._markets]
        for name in self._properties:
            stated = self._table.convert(
                self._columns[name].label, self._cells(name), partial(self._property, name)
            )
            for quality, number in zip(found, stated, strict=True):
                if number is not None:
                    quality[name] = number
        return found

    def _property(self, name: str, cell: Cell) -> Decimal | None:
        column = self._columns[name]
        figure = self._figures.read(column.at, cell)
        if figure is None:
            return None
        number = figure.number
        if name not in _SCALES:
            if figure.words.startswith(("<", ">")):
                raise Refusal(f"{quoted(cell)} is a limit. Give the figure that was stated for the deal.")
            return number
        written = figure.words or column.remark
        unit = spelling(written).replace("max", "")
        unit = next((unit.removesuffix(each) for each in _TEMPERATURES if unit.endswith(each)), unit)
        if unit not in _SCALES[name] or ">" in written:
            raise Refusal(f"{quoted(written)} is not a unit of {name}. Give it in {_OWN_UNITS[name]}.")
        if number < 0:
            raise Refusal(f"The {name} cannot be below zero.")
        if name == "sulphur" and unit not in ("ppm", "mgkg", "fraction", "pct"):
            self._check_percentage(column, cell)
        power = 3 if name == "density" and number < _HEAVIEST_GRAVITY else _SCALES[name][unit]
        return numbers.trimmed(number.scaleb(power), numbers.MOST_DECIMALS) if power else number

    def _check_percentage(self, column: Column, cell: Cell) -> None:
        """A cell that shows 0.5% holds 0.005, and the reader cannot see how a cell is shown."""
        if (
            isinstance(cell, Decimal)
            and self._table.grid.has_percentages
            and 0 < cell <= _MOST_SULPHUR_AS_FRACTION
        ):
            raise Doubt(
                f"The cell holds {plain(cell)}, which may be shown as {numbers.trimmed(cell * 100)}%. "
                f'If it does, say --column "{column.label}=sulphur (fraction)"; '
                f'if not, --column "{column.label}=sulphur (pct)".'
            )


def _volume_unit(written: Cell) -> units.Unit:
    found = units.unit(written)
    if found.other or found.currency:
        raise Refusal(f"{quoted(written)} is not a unit of volume. Give the tonnes agreed, in t, kt or bbl.")
    return found
