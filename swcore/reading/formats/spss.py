"""The table in an SPSS file, compressed or not."""

from dataclasses import replace

import pyreadstat

from swcore.reading.reading import Format, Options, Reading
from swcore.reading.readstat import read_with

_FILTER = "filter_$"  # what Select Cases leaves behind


def read_spss(data: bytes, options: Options) -> Reading:
    """The data set, with its user-defined missing values as missing."""
    reading = read_with(pyreadstat.read_sav, "SPSS file", data, options.encoding)
    if _FILTER not in reading.table or reading.table[_FILTER].nunique(dropna=False) < 2:
        return reading
    warning = f"The file has SPSS’s variable “{_FILTER}”, which filters out some rows there. All rows are used here."
    return replace(reading, warnings=(*reading.warnings, warning))


FORMAT = Format(("SPSS",), lambda data: data.startswith((b"$FL2", b"$FL3")), read_spss, ("encoding",))
