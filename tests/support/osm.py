"""Small OSM files, and stand-ins for Nominatim and Overpass that serve a real extract."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse
from xml.sax.saxutils import quoteattr

import osmium
import shapely


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def osm_xml(ways, nodes=None, node_tags=None, relations=()):
    """Ways are (node ids, tags). By default node i lies i thousandths of a degree east.

    Relations are (members, tags), with members like "w1 from, n2 via, w2 to".
    """
    nodes = nodes or {n: (abs(n) / 1000, 0) for refs, _ in ways for n in refs}
    lines = [
        f'<node id="{n}" lon="{x}" lat="{y}">{_tags((node_tags or {}).get(n, {}))}</node>'
        for n, (x, y) in nodes.items()
    ]
    for number, (refs, tags) in enumerate(ways, 1):
        parts = [f'<nd ref="{ref}"/>' for ref in refs]
        lines.append(f'<way id="{number}">{"".join(parts)}{_tags(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        parts = [
            f'<member type="{"node" if kind == "n" else "way"}" ref="{ref}" role="{role}"/>'
            for kind, ref, role in re.findall(r"([nw])(\d+) (\w+)", members)
        ]
        lines.append(f'<relation id="{number}">{"".join(parts)}{_tags(tags)}</relation>')
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *lines, "</osm>"]
    )


class StandIn(ThreadingHTTPServer):
    """Answers queries from an extract. Replies in ``script`` are sent first."""

    def __init__(self, extract):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.points, self.tags, self.ways, self.relations = {}, {}, [], []
        for item in osmium.FileProcessor(extract):
            if item.is_node():
                self.points[item.id] = (item.lon, item.lat)
                self.tags[item.id] = dict(item.tags)
            elif item.is_relation() and item.tags.get("type", "").startswith("restriction"):
                kinds = {"n": "node", "w": "way", "r": "relation"}
                members = [
                    {"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in item.members
                ]
                self.relations.append(
                    {"type": "relation", "id": item.id, "members": members, "tags": dict(item.tags)}
                )
            elif item.is_way() and ("highway" in item.tags or "route" in item.tags):
                refs = [node.ref for node in item.nodes]
                self.ways.append(
                    {"type": "way", "id": item.id, "nodes": refs, "tags": dict(item.tags)}
                )
        self.places, self.script, self.requests = {}, [], []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def search(self, query):
        if query not in self.places:
            return []
        shape = self.places[query]
        west, south, east, north = shape.bounds
        match = {"display_name": f"{query}, Somewhere", "importance": 1, "lat": south, "lon": west}
        return [
            {**match, "boundingbox": [south, north, west, east], "geojson": shape.__geo_interface__}
        ]

    def overpass(self, query):
        classes, outline = re.search(r'way\["highway"~"(.*?)"\]\(poly:\'(.*?)\'\)', query).groups()
        numbers = list(map(float, outline.split()))
        area = shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))
        shapely.prepare(area)
        inside = {n for n, point in self.points.items() if shapely.intersects_xy(area, *point)}
        ways = [
            w
            for w in self.ways
            if re.search(classes, w["tags"].get("highway", ""))
            or (w["tags"].get("route") == "ferry" and '"route"="ferry"' in query)
        ]
        ways = [way for way in ways if inside.intersection(way["nodes"])]
        refs = {ref for way in ways for ref in way["nodes"]} & self.points.keys()
        nodes = [
            {
                "type": "node",
                "id": n,
                "lon": self.points[n][0],
                "lat": self.points[n][1],
                "tags": self.tags[n],
            }
            for n in refs
        ]
        met = inside | {way["id"] for way in ways}
        relations = [r for r in self.relations if met & {m["ref"] for m in r["members"]}]
        return {"elements": nodes + ways[::-1] + relations * ("relation[" in query)}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(lambda: self.server.search(parse_qs(urlparse(self.path).query)["q"][0]))

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self._answer(lambda: self.server.overpass(form["data"][0]))

    def _answer(self, compute):
        self.server.requests.append(urlparse(self.path).path)
        self.server.headers = self.headers
        script = self.server.script
        status, body, headers = script.pop(0) if script else (200, json.dumps(compute()), {})
        self.send_response(status)
        for name, value in {"Content-Length": len(body.encode()), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass
