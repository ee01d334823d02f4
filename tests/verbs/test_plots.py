import numpy as np
import pytest
from matplotlib.figure import Figure

import cellsense as cs


def test_the_error_budget_shows_the_three_terms(ecoli):
    analysis, ax = cs.analyze(ecoli), Figure().subplots()
    assert analysis.plot(ax) is ax.figure
    expected = [analysis.receptor_noise, analysis.coding_noise, analysis.dynamical_error]
    assert [bar.get_width() for bar in ax.patches] == expected


def test_the_response_plot_shows_both_relations_and_the_simulation(ecoli):
    result = cs.validate(ecoli, rtol=0.1, method="tau_leap", seed=1)
    dynamic, static, simulated = (line.get_data() for line in result.plot().axes[0].lines)
    assert np.array_equal(dynamic[1], result.analysis.dynamic_response(dynamic[0]))
    assert np.array_equal(static[1], result.analysis.static_response(static[0]))
    assert np.array_equal(simulated[1], result.response["mean"])


def test_the_cost_front():
    front = cs.cost_front(0.1, tau_c=0.01, cost=[1e3, 1e4, 1e5])
    assert np.array_equal(cs.plot(front).axes[0].lines[0].get_ydata(), front.bits)


def test_a_grid_of_one_snr_is_drawn_as_curves_along_its_longer_axis(ecoli):
    grid = cs.sweep(ecoli, axes={"tau_r": [1, 0.01, 0.1], "R_T": [10, 1000]}, compute="theory")
    (ax,) = cs.plot(grid).axes
    assert (ax.get_xlabel(), ax.get_xscale()) == ("tau_r", "log")
    assert [line.get_label() for line in ax.lines] == ["10", "1,000"]
    assert np.array_equal(ax.lines[1].get_ydata(), grid.snr_theory[[1, 2, 0], 1])
    table = cs.sweep(ecoli, table={"R_T": [10, 1000]}, compute="theory")
    assert cs.plot(table).axes[0].get_ylabel() == "fraction of points at or below"


def test_one_axis_shows_the_true_bits_beside_those_of_each_snr(ecoli):
    options = dict(compute="theory,exact,information", atol=0.05, method="tau_leap", seed=1)
    grid = cs.sweep(ecoli, axes={"R_T": [100, 1000]}, **options)
    (ax,) = cs.plot(grid).axes
    assert ax.get_xlabel() == "R_T"
    expected = [cs.bits(grid.snr_theory), cs.bits(grid.snr_exact), grid.bits]
    assert np.array_equal([line.get_ydata() for line in ax.lines], expected)


def test_what_has_no_picture(ecoli):
    with pytest.raises(ValueError, match="plot takes the result of"):
        cs.plot(ecoli)
