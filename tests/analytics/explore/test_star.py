import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.datasets import load_iris, load_wine

from analytics.explore.fastmap import fastmap
from analytics.explore.separation import cross_validated_error
from analytics.explore.star import find_axes, inside, project, weights_and_angles
from analytics.explore.star_fit import fit_star
from tests.tables import table_of


def test_a_position_is_the_mean_of_the_weighted_axes():
    values, weights = np.array([[1, -1, 0.5]]), np.array([0.5, 0.25, -1])
    assert project(values, weights, np.array([0, 90, 180]))[0] == pytest.approx([1 / 3, -0.25 / 3])


def test_any_linear_map_is_a_star():
    random = np.random.default_rng(0)
    values, projection = random.random((9, 5)), random.normal(size=(5, 2))
    scale = project(values, *weights_and_angles(projection)) / (values @ projection)
    assert scale == pytest.approx(np.full((9, 2), scale[0, 0]))


def test_axes_are_centred_and_a_missing_value_is_the_median():
    values = np.column_stack([np.r_[np.arange(11.0), np.nan], np.arange(12.0)])
    table = table_of(values)
    placed = find_axes(table).values(table)[np.argsort(table.ids.astype(int)), 0]
    assert placed[[0, 5, 10, 11]] == pytest.approx([-1, 0, 1, 0])


def test_a_lasso_may_be_concave():
    cup = np.array([[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]])
    points = np.array([[0.5, 2], [1.5, 2], [1.5, 0.5], [2.5, 2], [4, 1]])
    assert inside(points, cup).tolist() == [True, False, True, True, False]


def test_fastmap_keeps_the_distances_of_a_flat_cloud():
    random = np.random.default_rng(0)
    points = random.normal(size=(40, 3)) @ random.normal(size=(3, 60))
    basis = fastmap(points, 10)
    assert basis.shape == (60, 3)
    assert pdist(points @ basis) == pytest.approx(pdist(points))


@pytest.mark.parametrize("width", [50, 51])
def test_fastmap_steps_in_above_50_attributes_and_the_verdict_names_the_originals(width):
    random = np.random.default_rng(0)
    values = random.normal(size=(400, width))
    values[:200, :3] += 8
    table = table_of(values)
    axes = find_axes(table)
    assert len(axes.names) == {50: 50, 51: 20}[width]
    assert np.abs(axes.values(table)).max() == pytest.approx(1, abs=1e-5)
    fit = fit_star(table, axes, (table.ids.astype(int) < 200).astype(int))
    assert (fit.error, sorted(fit.main)) == (0, ["a0", "a1", "a2"])


@pytest.mark.parametrize(("load", "paper"), [(load_iris, 0.033), (load_wine, 0.062)])
def test_the_fitted_star_errs_no_more_than_the_papers_people(load, paper):
    errors = [cross_validated_error(*load(return_X_y=True), seed=seed) for seed in range(10)]
    assert np.mean(errors) <= paper


def test_the_error_is_that_of_unseen_rows():
    random = np.random.default_rng(0)
    assert cross_validated_error(random.random((60, 40)), np.arange(60) % 2) > 0.3


def test_attributes_are_told_into_main_minor_and_idle():
    random = np.random.default_rng(0)
    truth = random.integers(2, size=2000)
    table = table_of(random.normal(size=(2000, 4)) + np.outer(truth, [3, 1, 0, 0]))
    axes, labels = find_axes(table), truth[table.ids.astype(int)]
    fit = fit_star(table, axes, labels)
    assert (fit.main, fit.minor, sorted(fit.idle)) == (["a0"], ["a1"], ["a2", "a3"])
    drawn = project(axes.values(table), fit.weights, fit.angles)
    centres = np.array([drawn[labels == label].mean(axis=0) for label in (0, 1)])
    assert np.mean(np.linalg.norm(drawn[:, None] - centres, axis=2).argmin(1) == labels) > 0.92
    without = fit_star(table, axes, labels, without=0)
    assert without.weights[0] == 0
    assert without.main == ["a1"]


def test_odd_colourings_give_a_view():
    table = table_of(np.random.default_rng(0).random((12, 2)))
    axes = find_axes(table)
    assert fit_star(table, axes, np.full(12, -1)).error is None
    for labels in (np.arange(12), np.r_[1, np.zeros(11, int)], np.r_[0, 1, np.full(10, -1)]):
        fit = fit_star(table, axes, labels)
        assert fit.weights.max() == 1
        assert fit.error > 0
