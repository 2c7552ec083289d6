"""The surroundings of a study area, which carry its routes but get no results."""

from typing import NamedTuple

from roadskel.units import Amount, parse_length


class Margin(NamedTuple):
    """As far as an amount along the roads or, with no metric, in metres as the crow flies."""

    amount: Amount
    metric: str | None
    option: str = "margin"
    """The argument that it came from."""

    def units(self, unit: str) -> float:
        return float(parse_length(self.amount, str(self.metric), unit, self.option))


WHOLE_FILE = Margin("all", None)
