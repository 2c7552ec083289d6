"""How far the widths hang on speeds that were only assumed."""

from dataclasses import replace

from roadskel.model.network import Network
from roadskel.model.roads import DEFAULT_TIME, Roads

SPEED_FACTORS = (0.75, 1.25)


def with_other_defaults(roads: Roads) -> list[Network]:
    """The network with slower and with faster default speeds; none if it rests on no defaults."""
    if DEFAULT_TIME not in roads.edge_attributes or not roads.edge_attributes[DEFAULT_TIME].any():
        return []
    time = roads.table["time"]
    assumed = roads.edge_attributes[DEFAULT_TIME].clip(0, time.to_numpy())
    times = ((time + assumed * (1 / factor - 1)).round(3) for factor in SPEED_FACTORS)
    return [Network(replace(roads, table=roads.table.assign(time=other))) for other in times]
