"""Make the pictures in the README and the manual. Needs the test extra and Chromium."""

import os
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import roadskel as rs
from roadskel.maps.themes import BLUE, ORANGE

IMAGES = Path(__file__).parent / "images"
LA_SERENA, JUNCTION = (-71.275, -29.935, -71.215, -29.885), {"lon": -71.2475, "lat": -29.9105}
LINK = {
    "action": "add",
    "name": "Southern link",
    "speed": 50,
    "geometry": "LINESTRING (-71.2165 -29.9215, -71.2345 -29.9335)",
}


def shrink(path: Path) -> None:
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
        path, optimize=True
    )


def screenshot(result: rs.Analysis) -> None:
    chromium = os.environ.get("ROADSKEL_CHROMIUM") or shutil.which("chromium")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        rs.explore(result, tiles=None).save(file := Path(folder) / "map.html")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(f"{file.as_uri()}#node=49179&radius=300&map=12.5/-29.94/-71.265")
        page.wait_for_selector("body.rs-ready", state="attached")
        page.screenshot(path=IMAGES / "explorer.png")


def skeleton_steps(tree: rs.SkeletonTree) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(13, 5.6), layout="constrained")
    rs.skeleton_tree(tree.network, tree.node, alpha="1/1000000").plot(ax=left, cut="2min")
    tree.plot(ax=right, cut="2min")
    left.get_legend().remove()
    left.get_lines()[0].remove()  # the gateways, which belong to the next step
    right.set(xlim=left.get_xlim(), ylim=left.get_ylim())
    left.set_title("Every fastest route", loc="left", weight="bold")
    right.set_title("The first two thirds of each: the skeleton", loc="left", weight="bold")
    figure.savefig(IMAGES / "skeleton.png", dpi=110, bbox_inches="tight")


def profile(tree: rs.SkeletonTree) -> None:
    figure, axes = plt.subplots(figsize=(7, 2.4), layout="constrained")
    steps = tree.profile
    minutes = np.append(0, steps["end"]) / 60
    axes.stairs(steps["width"], minutes, fill=True, color=BLUE)
    peak = (minutes[steps["width"].argmax()], tree.width)
    axes.plot(*peak, "o", color=ORANGE)
    axes.annotate(f"Width {tree.width}", peak, (6, 5), textcoords="offset points")
    axes.set(xlabel="Radius (minutes)", ylabel="Gateways", xlim=0, ylim=(0, 1.2 * tree.width))
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(IMAGES / "profile.png", dpi=110)


def main() -> None:
    town = rs.sample("coquimbo", bbox=LA_SERENA)
    tree = rs.skeleton_tree(town, town.nearest(**JUNCTION))
    skeleton_steps(tree)
    profile(tree)
    city = rs.sample("coquimbo")
    screenshot(result := rs.analyze(city))
    for name, axes in {
        "width": result.plot("width"),
        "load": result.plot("load"),
        "dependence": rs.trips(city, weights="coquimbo", cut="2min").plot("dependence"),
        "link": rs.scenario(city, [LINK], weights="coquimbo").plot(),
    }.items():
        axes.figure.savefig(IMAGES / f"{name}.png", dpi=110, bbox_inches="tight")
    for picture in set(IMAGES.glob("*.png")) - {IMAGES / "qgis.png"}:
        shrink(picture)


if __name__ == "__main__":
    main()
