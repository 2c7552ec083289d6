"""A program that reads an extract on stdin, and prints some of it in osmium's text format, OPL.

In a process of its own, osmium makes no Python objects, works beside the reader, can be stopped at
once, and never sees a file's name, which on Windows it could not always open.
"""

import json
import sys


def main(libraries: str, form: str, kinds: str, way_tags: str) -> None:
    sys.path.insert(0, libraries)
    import osmium

    wanted = osmium.osm.NODE if kinds == "nodes" else osmium.osm.WAY | osmium.osm.RELATION
    with osmium.io.Reader(osmium.io.File("-", form), wanted) as reader:
        header = reader.header()
        box = header.box()
        corners = [box.bottom_left, box.top_right] if box.valid() else []
        # An editor's or a history file may hold a later version that is no longer a road.
        versions = header.has_multiple_object_versions or form != "pbf"
        print(json.dumps([[x for at in corners for x in (at.lon, at.lat)], versions]), flush=True)
        filters = []
        if kinds != "nodes" and not versions:
            filters.append(osmium.filter.TagFilter(*map(tuple, json.loads(way_tags))))
        text = osmium.io.File("-", "opl,add_metadata=version,locations_on_ways=true")
        with osmium.SimpleWriter(text) as writer:
            osmium.apply(reader, *filters, writer)


if __name__ == "__main__":
    main(*sys.argv[1:])
