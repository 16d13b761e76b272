"""The words that tables use for their own parts, in the languages that spreadsheets most often come in."""

from moserve.formats.names import unaccented


def _words(text: str) -> frozenset[str]:
    return frozenset(unaccented(text).split())


def _as_written(text: str) -> list[str]:
    return text.split()


# Labels of summary rows, by the statistic that they stand for.
STATISTICS = {
    "sum": _words(
        """total totals sum subtotal subtotals summe gesamt gesamtsumme insgesamt zwischensumme gesamtergebnis somme
        totaux suma totales totale totali somma subtotale totaal subtotaal eindtotaal totais razem ogółem łącznie summa
        totalt yhteensä celkem součet összesen toplam σ итого итог всего сумма разом всього σύνολο 合計 合计 总计 總計
        小計 小计 総計 集計 汇总 합계 총계 소계"""
    ),
    "mean": _words(
        """average averages avg mean durchschnitt mittelwert moyenne promedio gemiddelde gemiddeld średnia medelvärde
        genomsnitt gennemsnit gjennomsnitt keskiarvo průměr átlag ortalama среднее 平均 平均值 평균"""
    ),
    "median": _words("median médiane mediana mediaan медиана 中央値"),
    "deviation": _words("std stdev stddev deviation standardabweichung écart"),
}
# These also name people and things: Max, Min, the Media team.
AMBIGUOUS_STATISTICS = {
    "sum": _words("all overall alle result ergebnis som soma"),
    "mean": _words("overall media mittel schnitt ø"),
    "min": _words("min minimum mínimo lowest"),
    "max": _words("max maximum máximo massimo highest"),
    "count": _words("count anzahl"),
    "deviation": _words("sd"),
}
JOINED_TOTALS = (
    "gesamt",
    "totaal",
    "summe",
    "合計",
    "合计",
    "小計",
    "小计",
    "集計",
    "汇总",
)  # which start or end a word
MARGINS = _words("supply demand capacity available required angebot nachfrage bedarf offre demande oferta demanda")
RATINGS = _words("low high good bad poor best worst excellent above below dry wet")  # among which Average is one more
SUMMARY_QUALIFIERS = _words("grand sub sous général geral standard dev type weighted")

NOTE_STARTS = _words(
    """note notes nb source sources footnote remark remarks legend quelle quellen hinweis anmerkung stand remarque nota
    notas fuente fonte bron opmerking źródło uwagi källa источник примечание page seite exported printed generated
    created updated prepared"""
)
UNIT_LABELS = _words("unit units einheit unité unidad unità eenheid")

IDENTIFIERS = _words("id no nr num number index idx row line key ref lp pos uuid guid")
ORIGINS = _words(
    """from origin sender pickup 出発 起点 orig source src start tail init departure predecessor vorgänger von quelle
    de depuis origine départ desde origen da van od från fra откуда от"""
)
DESTINATIONS = _words(
    """to destination receiver dropoff 到着 终点 dest dst target sink end head term arrival successor nachfolger nach
    ziel vers arrivée hasta destino destinazione naar do till til куда до"""
)
JOINED_ENDS = ("start", "ziel", "出発", "到着")  # as in Startort
PLACES = _words(
    """node vertex name code city town place location site
    station stop airport port point junction hub zone ort knoten 地"""
)

DEPOTS = _words("depot warehouse hub base lager entrepôt almacén deposito magazijn")
FLEETS = _words("fleet vehicles vehicle vans trucks fahrzeuge fuhrpark flotte véhicules flota vehículos")
NOT_MODELLED = {
    **dict.fromkeys(_words("break breaks lunch pause pausen"), "breaks"),
    **dict.fromkeys(_words("reload reloads reloading refill"), "reloads"),
    **dict.fromkeys(_words("pickup pickups backhaul backhauls collection abholung"), "pickups"),
}

MISSING = frozenset({"", "#N/A", "NaN", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"})
NOTHING = _words("- -- – — . n/a na n.a. none null nan")
FORBIDDEN = NOTHING | _words("x inf infinity ∞ forbidden no")  # in a matrix
ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
OTHER_ANSWERS = {
    **dict.fromkeys(_words("y ja j oui sí sim tak да wahr vrai verdadero vero waar x ✓ ✔ ☑ ✅ 是 はい"), True),
    **dict.fromkeys(_words("n nein non não nee nej nei nie нет falsch faux falso onwaar ✗ ✘ ☐ ❌ 否 いいえ"), False),
}
TICKS = _words("x ✓ ✔ ☑ ✅")  # beside which an empty cell says no

CURRENCY_SIGNS = "$€£¥₹₩₽₺₪₫₴₦₱฿"
CURRENCIES = _as_written(
    """EUR USD GBP CHF JPY CNY RMB INR CAD AUD NZD SEK NOK DKK PLN CZK HUF RON BRL MXN ZAR KRW SGD HKD AED TRY RUB ILS
    Euros euros Euro euro eur usd kr. Kr. kr Kr SFr. Fr. Rs. Rs Rp zł Kč Ft lei TL руб. руб грн 円 元 원"""
)
# No k, M or the like: a limit would not say whether it counts in them.
MEASURES = _as_written(
    """mg g kg t lb lbs mm cm m km mi m2 m3 ml l L h hr hrs hour hours min mins s sec secs day days week weeks pt pts
    point points kW kWh MW MWh FTE pcs"""
)
