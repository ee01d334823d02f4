"""The capacity over doses, against known channels."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import cellsense as cs
from channels import AT_EQUAL_WEIGHTS, CAPACITY, DOSES, six_doses


def rng(seed=1):
    return np.random.default_rng(seed)


def capacity(dose, response):
    return cs.capacity(dose, response, seed=1, threads=1)


def test_the_six_dose_channel():
    result = capacity(*six_doses(rng(), 60_000))
    assert abs(result.bits - CAPACITY) < 3 * result.stderr < 0.012
    assert abs(result.equal_bits - AT_EQUAL_WEIGHTS) < 3 * result.equal_stderr < 0.012
    assert (result.doses, result.lower_bound) == (DOSES.tolist(), False)


def test_intervals_cover_the_truth_from_200_cells():
    results = [capacity(*six_doses(rng(seed), 200)) for seed in range(60)]
    assert np.mean([abs(x.bits - CAPACITY) <= 1.96 * x.stderr for x in results]) >= 0.9


def test_the_z_channel_with_labels_and_unequal_numbers():
    dose = np.repeat(["off", "on"], [2000, 18_000])
    result = capacity(dose, (dose == "on") & (rng().random(20_000) < 0.5))
    assert abs(result.bits - np.log2(1.25)) < 3 * result.stderr
    assert dict(zip(result.doses, result.weights, strict=True)) == pytest.approx(
        {"off": 0.6, "on": 0.4}, abs=0.005
    )


def test_transforms_and_missing_cells_change_nothing():
    dose, response = six_doses(rng(), 600)
    more = capacity([*dose, None, 1], [*np.exp(response), 5, np.nan])
    assert (more.bits, more.left_out) == (capacity(dose, response).bits, 2)


@pytest.mark.parametrize("shape", [(900,), (240, 5)])
def test_an_unrelated_response_gives_nothing(shape):
    result = capacity(np.arange(shape[0]) % 3, rng().normal(size=shape))
    assert result.bits < 2 * result.stderr


def test_traces_give_a_close_lower_bound():
    dose, response = six_doses(rng(), 600)
    # The response lies along one direction, and the others are noise.
    basis = np.linalg.qr(rng(2).normal(size=(4, 4)))[0]
    result = capacity(dose, np.column_stack([response, rng(3).normal(size=(600, 3))]) @ basis)
    assert abs(result.bits - CAPACITY) < 3 * result.stderr < 0.15
    assert result.lower_bound
    assert "at least" in repr(result)


def test_a_code_in_the_frequency_is_found():
    dose = np.arange(120) % 2
    phase = rng().uniform(0, 2 * np.pi, (120, 1))
    assert capacity(dose, np.sin(np.outer(0.5 + dose, np.arange(25)) + phase)).bits > 0.9


def test_the_length_of_a_track_is_no_response():
    dose, traces = np.arange(160) % 2, rng().normal(size=(160, 12))
    traces[dose == 1, 7:] = traces[:3, :5] = traces[5, 3] = np.nan
    with pytest.warns(cs.CellsenseWarning, match="157 of 160 were used, over 7 of 12 times"):
        result = capacity(dose, traces)
    assert result.bits < 2 * result.stderr


@pytest.mark.parametrize(
    ("dose", "response", "message"),
    [
        ([1] * 40, range(40), "two doses or more, but all cells have 1"),
        ([1, 2] * 20, range(39), r"\(40,\) and \(39,\)"),
        ([1, 2] * 20, [np.nan] * 40, "no cell has both"),
        ([1, 2] * 20, [1, np.nan] * 20, "but 2 has 0"),
        ([1, 2] * 20, [1, "high"] * 20, "element 1 is 'high'"),
        ([1, 2] * 20, [1, np.inf] * 20, "cell 1 is infinite"),
        (range(40), range(40), "use estimate_information"),
    ],
)
def test_bad_input(dose, response, message):
    with pytest.raises(ValueError, match=message):
        capacity(dose, response)


def test_few_cells_warn_and_a_constant_response_gives_nothing():
    with pytest.warns(cs.PrecisionWarning, match="'a' has only 10 cells"):
        assert capacity(["a", "b"] * 10, [3] * 20).bits == pytest.approx(0, abs=1e-12)


def test_the_doses_on_the_plot_stay_apart():
    dose = np.repeat([0, 0.1, 5, 10, 25, 50, 75, 100, 250, 500, 1000, 5000], 30)
    figure = capacity(dose, rng().normal(size=len(dose))).plot()
    figure.draw_without_rendering()
    boxes = [x.get_window_extent() for x in figure.axes[0].get_xticklabels()]
    assert min(b.x0 - a.x1 for a, b in pairwise(boxes)) > 3


def test_the_command(run, tmp_path):
    dose, response = six_doses(rng(), 400)
    labels = [rf"$\bad{x}$" for x in dose]
    table = pd.DataFrame({"strain": "wt", "drug": labels, "yfp": response})
    pd.concat([table, table.assign(strain="mut", yfp=0)]).to_csv("doses.csv")
    options = ["--input", "drug", "--where", "strain=wt", "--json", "--plot", "best.svg"]
    status, output, error = run("estimate", "doses.csv", *options)
    assert status == 0, error
    assert json.loads(output)["bits"] == capacity(labels, response).bits
    assert (tmp_path / "best.svg").stat().st_size
