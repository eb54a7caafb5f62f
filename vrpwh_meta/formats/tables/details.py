"""What a crew is shown of each stop: its address, its customer, its notes and the columns that are not read."""

from collections.abc import Container, Mapping, Sequence

from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import BLANKS
from vrpwh_meta.formats.tables.headers import ORDERS, Column, headed


def recognised(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """The columns of the address, in the order in which it is written, and those of the customer and of the notes."""
    street = headed(columns, "street")[:1]
    number = headed(columns, "house")[:1]
    if street and street[0].says("street") and not number:
        number = [own for own in columns if own.place == street[0].place + 1 and own.as_field("counter")]
        number = [own for own in number if len(own.words) == 1 and own.says("number")]
    address = street and [*sorted(street + number), *sorted(headed(columns, "locality"))]
    return {"address": address, "customer": headed(columns, "customer")[:1], "notes": sorted(headed(columns, "notes"))}


def of_orders(unused: Sequence[Column], matched: dict[str, Column], chosen: Container[str]) -> dict[str, Column]:
    """The columns that only a fleet reads. Those that the user has named are taken out of `matched`."""
    found = {field: own[0] for field in ORDERS if field not in chosen and (own := headed(unused, field))}
    return found | {field: matched.pop(field) for field in ORDERS if field in matched}


def details(
    columns: Mapping[str, list[Column]], others: Sequence[Column], stops: Sequence[list[Row]]
) -> dict[str, list[str]]:
    """A text for each stop under each heading that has any. What its parcels say differently is listed."""
    headings = {heading: list(own) for heading, own in columns.items()}
    for column in others:
        headings.setdefault(column.header, []).append(column)
    found = {}
    for heading, own in headings.items():
        by_stop = (
            [_address(own, row) for row in stop]
            if heading == "address"
            else [row.cell(column.place) for row in stop for column in own]
            for stop in stops
        )
        found[heading] = ["; ".join(dict.fromkeys(filter(None, texts))) for texts in by_stop]
    return {heading: texts for heading, texts in found.items() if any(texts)}


def _address(columns: Sequence[Column], row: Row) -> str:
    """A part that the first column has already, as a full address has its town, is not said again."""
    address = ""
    for at, column in enumerate(columns):
        part = row.cell(column.place)
        if part.lower() not in BLANKS and f" {part} " not in address.partition(",")[2].replace(",", " ") + " ":
            beside_a_number = at == 1 and any(own.says("house", "number") for own in columns[:2])
            address += (" " if beside_a_number else ", ") * bool(address) + part
    return address
