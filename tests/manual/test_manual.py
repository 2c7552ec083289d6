"""The manual's examples, links and lists, against the package."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
import shapely
from support.interface import flags, public_names
from support.osm import StandIn

from roadskel.inputs.speeds import CLASS_SPEEDS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("*s/README.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name(page):
    return page.relative_to(ROOT).as_posix()


def has_examples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return any(kind != "sh" or commands(kind, text) for kind, _, text in blocks)


def commands(kind, text):
    """Each command in a block, with the output that the page shows for it."""
    if kind == "sh":
        return [(line, "...") for line in text.splitlines() if line.startswith("roadskel ")]
    return [tuple(part.split("\n", 1)) for part in re.split(r"(?m)^\$ ", text)[1:]]


@pytest.fixture(scope="module")
def servers():
    with StandIn(ROOT / "sample_regions/helsinki.osm.pbf") as server:
        server.places["Kluuvi, Helsinki"] = shapely.box(24.936, 60.166, 24.952, 60.178)
        yield server.url
        server.shutdown()


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=name)
def test_examples_give_what_the_page_shows(page, cli, servers, tmp_path, monkeypatch):
    for server in ("OVERPASS", "NOMINATIM"):
        monkeypatch.setenv(f"ROADSKEL_{server}_URL", servers)
    for kind, file, text in BLOCK.findall(page.read_text("utf-8")):
        if kind == "csv":
            (tmp_path / file).write_text(text, "utf-8")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=LOOSELY).run(example).failed
        elif kind != "bat":
            assert kind in ("sh", "console"), f"a {kind} block would not be run"
            for command, shown in commands(kind, text):
                printed = cli(*shlex.split(command)[1:]).stdout
                assert doctest.OutputChecker().check_output(shown, printed, LOOSELY), printed


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert heading in [re.sub(r"[^\w ]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page for page in ROOT.glob("docs/*.md") if f"({name(page)})" not in readme] == []


def test_the_reference_has_every_name_argument_and_flag():
    words = set(re.findall(r"[\w-]+", (ROOT / "docs/interface.md").read_text("utf-8")))
    names = {word for line in public_names() for word in re.findall(r"\w+", line.split()[0])}
    assert (names | {flag.split()[1] for flag in flags()}) - words == set()


def test_the_table_of_speeds_is_the_one_in_use():
    text = (ROOT / "docs/openstreetmap.md").read_text("utf-8")
    for mode, speeds in CLASS_SPEEDS.items():
        listed = ", ".join(f"{kind} {speed:g}" for kind, speed in speeds.items())
        assert f"| `{mode}` | {listed} |" in text
