"""Which column of a deal sheet holds which field."""

from collections import defaultdict
from typing import NamedTuple

from audit.refusals import Refusal, suggestion
from bunkers.catalogue.catalogue import Catalogue
from bunkers.sheets.cells import Cell, Row, column_letters, quoted
from bunkers.sheets.headers import field_of, heading, key, vocabulary
from bunkers.sheets.options import IGNORE, Options
from bunkers.sheets.tables import Header, Layout, Table

FIELDS = {
    "ref": "reference,ref no,ref number,reference no,reference number,id,deal id,deal ref,deal reference,"
    "deal no,deal number,deal #,trade id,trade ref,trade no,trade number,our ref,ticket,stem no,编号",
    "kind": "type,deal type,trade type,record type",
    "traded_at": "traded,date,trade date,deal date,date traded,traded on,date time,date and time,timestamp,"
    "trade date time,deal date time,trade date and time,trade timestamp,fixed on,fixture date,"
    "executed,executed at,done at,transaction date,日期,成交日期",
    "traded_time": "time,trade time,deal time,time traded,time of trade,execution time,时间,成交时间",
    "received_at": "received,received on,received date,date received,reported,reported at,reported on,"
    "reported date,date reported,submitted,submitted at",
    "received_time": "time received,reported time,time reported",
    "timezone": "zone,tz",
    "location": "port,port name,port code,bunker port,delivery port,supply port,place,locode,un/locode,港口",
    "grade": "product,fuel,fuel grade,fuel type,product grade,commodity,油品,品种",
    "basis": "terms,delivery terms,delivery basis,incoterm,incoterms,supply terms,交货方式",
    "period": "forward period,contract month,tenor",
    "price": "unit price,fixed price,deal price,trade price,px,rate,价格,单价",
    "currency": "ccy,cur,curr,price currency,币种",
    "price_unit": "price uom",
    "index": "price index,pricing index,benchmark",
    "volume": "qty,quantity,vol,size,tonnes,tons,tonnage,mt,barrels,bbl,stem size,数量",
    "unit": "units,uom,volume unit,qty unit,quantity unit,unit of measure,单位",
    "delivery": "delivery date,delivery dates,delivery window,delivery range,supply date,laycan",
    "delivery_start": "delivery from,delivery start date,del from,del start,deliv from,from,start,start date,"
    "earliest delivery,laycan start,laycan from",
    "delivery_end": "delivery to,delivery end date,del to,del end,deliv to,to,end,end date,latest delivery,"
    "laycan end,laycan to",
    "buyer": "buyer name,customer,purchaser,买方",
    "seller": "seller name,supplier,vendor,卖方",
    "broker": "broker name",
    "source": "source name,reported by,submitted by,submitter,contributor,来源",
    "confidential": "p&c,private,private and confidential",
    "linked": "contingent",
    "confirmed": "",
    "notes": "note,comment,comments,remark,remarks,备注",
    "sulphur": "sulfur,sulphur content,sulfur content,s",
    "viscosity": "visc,visco,cst",
    "density": "specific gravity,sg,dens,density at 15c,density @ 15°C",
}
_REQUIRED = ("ref", "traded_at", "location", "grade", "basis", "price")
_UNITS_AS_HEADERS = ("tonnes", "tons", "mt", "barrels", "bbl")


class Column(NamedTuple):
    """`remark` is the unit, currency or zone that its header gives."""

    at: int
    label: str
    remark: str


class DealColumns:
    def __init__(self, catalogue: Catalogue, options: Options) -> None:
        self._options = options
        self._fields = dict.fromkeys(sorted(catalogue.properties), "") | FIELDS
        self._words = vocabulary(self._fields)
        self._named = {key(header) for header in (*options.columns, *options.where)}
        self.layout = Layout(
            self._is_header,
            self._find_header,
            f"No row looks like the header of a deal sheet, which names {', '.join(_REQUIRED)} and volume. "
            'Name the columns with --column "HEADER=FIELD".',
        )

    def _is_header(self, cell: Cell) -> bool:
        return cell != "" and (key(cell) in self._named or bool(field_of(cell, self._words)))

    def _find_header(self, rows: list[Row]) -> Header | None:
        known = [sum(map(self._is_header, set(row))) for row in rows]
        # The first that will do: a fuller header further down must not hide the deals above it.
        enough = max(3, min(max(known, default=0), len(_REQUIRED)))
        return next((Header(at, count) for at, count in enumerate(known) if count >= enough), None)

    def find(self, table: Table) -> dict[str, Column]:
        """The column of each field that the sheet has. What is missing or doubtful is reported."""
        named = {table.named(header, "--column"): target for header, target in self._options.columns.items()}
        claims: dict[str, list[tuple[int, Column]]] = defaultdict(list)
        for at, header in enumerate(table.headers):
            target = named.get(at, header)
            field = field_of(target, self._words)
            if at in named and not field and target != IGNORE:
                nearest = suggestion(target, self._fields) or f" The fields are {', '.join(self._fields)}."
                raise Refusal(f"--column: {quoted(target)} is not a field of a deal.{nearest}")
            if field:
                remark = heading(target).remark or heading(header).remark
                if not remark and key(header) in _UNITS_AS_HEADERS:
                    remark = header
                strength = 2 if at in named else int(key(header) == key(field))
                claims[field].append((strength, Column(at, table.label(at), remark)))
        columns = {field: self._strongest(table, field, found) for field, found in claims.items()}
        if "traded_at" not in columns and "traded_time" in columns:
            columns["traded_at"] = columns.pop("traded_time")
        if "delivery" in columns and columns.keys() & {"delivery_start", "delivery_end"}:
            columns.setdefault("delivery_start", columns.pop("delivery"))
        for field in _REQUIRED:
            if field not in columns:
                table.reading.report(
                    None,
                    "",
                    f'No column gives the {field}. Add one, or name it with --column "HEADER={field}".',
                )
        table.reading.columns = {column.label: field for field, column in columns.items()}
        chosen_by = {table.named(header, "--where") for header in self._options.where}
        table.warn_of_unused(
            {column.at for column in columns.values()}
            | chosen_by
            | {at for at in named if named[at] == IGNORE},
            'Use one with --column "HEADER=FIELD", or drop it with --column "HEADER=ignore".',
        )
        return columns

    def _strongest(self, table: Table, field: str, claims: list[tuple[int, Column]]) -> Column:
        """An option outweighs a field's own name, and that outweighs another word for it."""
        most = max(strength for strength, _ in claims)
        rivals = [column for strength, column in claims if strength == most]
        if len(rivals) > 1:
            names = " and ".join(f'"{each.label}" ({column_letters(each.at)})' for each in rivals[:8])
            table.reading.report(
                None, "", f'Columns {names} each give the {field}. Choose one with --column "HEADER={field}".'
            )
        return rivals[0]
