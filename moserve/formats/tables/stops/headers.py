"""The usual headers of stops and vehicles, and finding the row that has them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from moserve.formats.names import words_of
from moserve.formats.tables.columns import as_name
from moserve.formats.tables.files import Book
from moserve.formats.tables.header import HEADER_WITHIN, LONGEST_HEADER, positions_of, split_unit
from moserve.formats.tables.pages import within

MOST_COLUMNS = 200  # that are looked at

Stated = Mapping[str, str | None]
"""By field, the header that the user gives for it. None says that no column holds it."""


class Vocabulary:
    """For each field its usual headers, the likeliest first. Case, accents, spaces and signs do not count."""

    def __init__(self, **headers: str) -> None:
        self.fields = list(headers)
        self._meanings = {
            _bare(header): (field, rank)
            for field, usual in headers.items()
            for rank, header in enumerate([field, *usual.split()])
        }

    def matches(self, header: Sequence[str], stated: Stated) -> dict[str, list[int]]:
        """For each field that the header has, the columns that may hold it, the likeliest first."""
        header = header[:MOST_COLUMNS]
        found = {field: at for field, name in stated.items() if name and (at := positions_of(name, header))}
        taken = {k for positions in found.values() for k in positions}
        meanings = ((meaning, k) for k, label in enumerate(header) if k not in taken and (meaning := self._of(label)))
        for (field, _), k in sorted(meanings):
            if field not in stated:
                found.setdefault(field, []).append(k)
        return found

    def _of(self, label: str) -> tuple[str, int] | None:
        if not 0 < len(label) <= LONGEST_HEADER:
            return None
        return self._meanings.get(_bare(label)) or self._meanings.get(_bare(split_unit(label)[0]))


def _bare(label: str) -> str:
    return "".join(words_of(label))


STOPS = Vocabulary(
    name="""stop_name customer_name client_name stop customer client kunde nom nombre naam site place location shop
        store id stop_id customer_id cust_no customer_no node""",
    lat="latitude breite breitengrad latitud latitudine",
    lon="longitude lng long länge längengrad longitud longitudine",
    coordinates="""coords gps lat_lon lat_lng lat_long latitude_longitude koordinaten coordonnées coordenadas lon_lat
        lng_lat long_lat longitude_latitude""",
    x="x_coord x_coordinate easting",
    y="y_coord y_coordinate northing",
    demand="""quantity qty load weight volume amount units parcels packages pallets boxes crates kg bedarf menge gewicht
        demande quantité poids demanda cantidad peso""",
    ready="""ready_time earliest earliest_time earliest_arrival open opens opening open_time opening_time from time_from
        start start_time window_start window_from window_open time_window_start tw_start tw_early not_before von ab
        frühestens début desde""",
    due="""due_time due_date due_by latest latest_time latest_arrival close closes closing close_time closing_time to
        time_to until end end_time window_end window_to window_close time_window_end tw_end tw_late deadline not_after
        bis spätestens fin hasta""",
    window="time_window delivery_window opening_hours time_slot slot zeitfenster créneau horario",
    service="""service_time service_duration service_minutes duration stop_time dwell dwell_time unloading
        unloading_time visit_time servicezeit standzeit dauer durée servicio""",
    profit="prize score reward revenue value gewinn",
    mandatory="required must_visit must compulsory pflicht obligatoire obligatorio",
    depot="is_depot",
    type="kind role stop_type typ art tipo",
)
VEHICLES = Vocabulary(
    name="vehicle_type type vehicle van truck fahrzeug typ véhicule vehículo id",
    count="number available quantity qty vehicles anzahl",
    capacity="payload max_load kapazität capacité capacidad",
    depot="base home start_depot",
    fixed_cost="fixed fixed_costs cost_per_day daily_cost fixkosten",
    cost_per_distance="cost_per_km cost_km per_km",
    cost_per_time="cost_per_minute cost_per_min per_minute",
    cost_per_hour="per_hour hourly_cost hourly_rate hourly_wage",
    max_duration="max_time max_shift shift shift_length",
)


def has_places(fields: Mapping[str, object]) -> bool:
    return "coordinates" in fields or {"lat", "lon"} <= fields.keys() or {"x", "y"} <= fields.keys()


def known_labels(book: Book, vocabulary: Vocabulary, stated: Stated) -> list[str]:
    """Those of the row that has the most, on the first sheet with coordinates or else on any."""
    best: dict[str, str] = {}
    for title in book.filled_titles():
        rows = ((row, vocabulary.matches(row, stated)) for row in _first_rows(book, title))
        labels = max(({field: row[at[0]] for field, at in found.items()} for row, found in rows), key=len, default={})
        if has_places(labels):
            return list(labels.values())
        best = max(best, labels, key=len)
    return list(best.values())


def _first_rows(book: Book, title: str) -> Iterator[list[str]]:
    cells = book.settings.options.cells
    for page in book.pages(title):
        for _, row in islice(within(page, cells) if cells else page.rows, HEADER_WITHIN):
            yield list(map(as_name, row[:MOST_COLUMNS]))
