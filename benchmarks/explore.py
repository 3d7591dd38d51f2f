"""The Explore methods beside their papers' figures.

    python -m benchmarks.explore subspaces FOLDER   # pendigits.csv, glass.csv, vowel.csv
    python -m benchmarks.explore star FOLDER        # breast_cancer_wisconsin.csv
    python -m benchmarks.explore drag               # frames a second at 50,000 points, in Chromium

Each file has numeric columns and a last column `label`.
"""

import argparse
import shutil
import tempfile
import threading
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import entropy
from sklearn.datasets import load_iris, load_wine
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold, cross_val_score

from analytics.explore.density import DensityModel
from analytics.explore.dusc import search, without_redundant
from analytics.explore.separation import cross_validated_error
from analytics.explore.settings import EFFORTS, Setting
from analytics.explore.space import SEARCHED_ROWS, reaches

DUSC_PAPER = {"pendigits": (86, 74), "glass": (60, 87), "vowel": (82, 70)}
RADII, FACTORS = (0.04, 0.07, 0.1, 0.15, 0.2), (1, 2)
REPEATS = 10
TIMED_FRAMES = """
    const request = window.requestAnimationFrame;
    window.frameTimes = [];
    window.requestAnimationFrame = (draw) => request((now) => {
        const began = performance.now();
        draw(now);
        frameTimes.push(performance.now() - began);
    });
"""


def read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Shuffled rows, min-max scaled as in the papers, and their labels as numbers."""
    table = pd.read_csv(path).sample(frac=1, random_state=0)
    labels = pd.factorize(table.pop("label"))[0]
    return ((table - table.min()) / (table.max() - table.min())).to_numpy(), labels


def quality(members: list[np.ndarray], labels: np.ndarray) -> float:
    """100 less the clusters' size-weighted label entropy, as a percentage of log(classes)."""
    entropies = [entropy(np.bincount(labels[rows])) for rows in members]
    mean = np.average(entropies, weights=[len(rows) for rows in members])
    return 100 * (1 - mean / np.log(labels.max() + 1))


def measure_dusc(points: np.ndarray, labels: np.ndarray, model: DensityModel) -> dict:
    """As on the page: search the first rows, let the others join, and score all of them."""
    known, others = points[:SEARCHED_ROWS], points[SEARCHED_ROWS:]
    found = search(known, model, budget=EFFORTS["quick"].budget)
    members = []
    for cluster in without_redundant(found.clusters, model.redundancy):
        joins = reaches(others[:, cluster.columns], known[:, cluster.columns], cluster.rows, model)
        members.append(np.concatenate([cluster.rows, len(known) + np.flatnonzero(joins)]))
    return {
        "radius": model.radius,
        "factor": model.factor,
        "quality": quality(members, labels),
        "coverage": 100 * len(np.unique(np.concatenate(members))) / len(points),
        "shuffled_labels": quality(members, np.random.default_rng(0).permutation(labels)),
        "clusters": len(members),
        "complete": found.complete,
    }


def subspaces(folder: Path) -> None:
    """A grid over ε and F with the paper's η, minimum size and R, and then the page's setting."""
    for name, (paper_quality, paper_coverage) in DUSC_PAPER.items():
        points, labels = read(folder / f"{name}.csv")
        models = [
            DensityModel(radius=radius, factor=factor) for radius, factor in product(RADII, FACTORS)
        ]
        grid = pd.DataFrame(measure_dusc(points, labels, model) for model in models)
        best = grid["quality"].where(grid["coverage"] >= paper_coverage).idxmax()
        grid["note"] = np.where(grid.index == best, "best", "")
        untuned = Setting().model(min(len(points), SEARCHED_ROWS))
        grid.loc[len(grid)] = pd.Series(measure_dusc(points, labels, untuned) | {"note": "page"})
        print(f"\n{name}: the paper has {paper_quality}/{paper_coverage}")
        print(grid.round(2).to_string(index=False), flush=True)


def star(folder: Path) -> None:
    values, labels = read(folder / "breast_cancer_wisconsin.csv")
    data = {
        "Iris": (*load_iris(return_X_y=True), 3.3),
        "Wine": (*load_wine(return_X_y=True), 6.2),
        "Wisconsin": (np.where(np.isnan(values), np.nanmedian(values, 0), values), labels, 4.3),
    }
    for name, (values, labels, paper) in data.items():
        errors = [cross_validated_error(values, labels, seed=seed) for seed in range(REPEATS)]
        folds = (StratifiedKFold(10, shuffle=True, random_state=seed) for seed in range(REPEATS))
        fisher = [
            cross_val_score(LinearDiscriminantAnalysis(), values, labels, cv=f) for f in folds
        ]
        print(
            f"{name}: {np.mean(errors):.1%} ({min(errors):.1%} to {max(errors):.1%}); "
            f"the paper {paper}%; scikit-learn's LDA {1 - np.mean(fisher):.1%}"
        )


def drag(rows: int = 50_000, axes: int = 30, moves: int = 120) -> None:
    from playwright.sync_api import sync_playwright
    from werkzeug.serving import make_server

    from analytics.reports.explore.uploads import add_upload, read_upload
    from dashboard.app import create_app
    from db.opening import open_database
    from whitespot.commands.demo import load_demo

    random = np.random.default_rng(0)
    label = random.integers(8, size=rows)
    values = random.normal(size=(8, axes))[label] + random.normal(size=(rows, axes))
    text = pd.DataFrame(values).add_prefix("a").assign(label=label).round(2).to_csv(index=False)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        database = open_database(f"{folder}/drag.db")
        load_demo(database, accounts=50)
        upload = read_upload("generated.csv", text.encode())
        table = add_upload(database, "generated", upload, ids=None, label="label")
        server = make_server("127.0.0.1", 0, create_app(database).server, threaded=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(TIMED_FRAMES)
        page.goto(f"http://127.0.0.1:{server.port}/explore/star?table={table}")
        page.wait_for_selector(".star-main")
        page.wait_for_load_state("networkidle")
        requests: list[str] = []
        page.on("request", lambda request: requests.append(request.url))
        page.locator(".star-handle").last.hover(force=True)
        page.mouse.down()
        for move in range(moves):
            page.mouse.move(450 + 150 * np.cos(move / 10), 480 + 150 * np.sin(move / 10))
        times, asked = page.evaluate("frameTimes"), len(requests)
        page.mouse.up()
        middle, slow = np.percentile(times[-moves // 2 :], [50, 95])
        print(
            f"{rows:,} points, {axes} axes: a redraw takes {middle:.1f} ms (95% under {slow:.1f}), "
            f"{middle / (1000 / 60):.2f} of a frame at 60 Hz; {asked} requests"
        )
        server.shutdown()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["subspaces", "star", "drag"])
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    arguments = parser.parse_args()
    if arguments.what == "drag":
        drag()
    else:
        {"subspaces": subspaces, "star": star}[arguments.what](arguments.folder)
