"""Lags between a measured input and its readout: their units, and times that do not fit them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cellsense as cs
from channels import gaussian_pair


def traces(time="Time (min)", times=lambda cell, frame: frame / 2):
    """The readout is four frames late."""
    L, x = gaussian_pair(np.random.default_rng(1), (20, 64), 1, interval=1)
    cell, frame = np.indices((20, 60)).reshape(2, -1)
    columns = {
        "cell": cell,
        time: times(cell, frame),
        "L": L[:, 4:].ravel(),
        "x": x[:, :-4].ravel(),
    }
    return cs.load_traces(pd.DataFrame(columns))


def estimate(data, lag):
    return cs.estimate_information(data.input, data.readout, lag=lag, threads=1)


@pytest.mark.parametrize("lag", [120, 122, "120", "2min", "0:5min:30s", "0, 2min", [0, "2 min"]])
def test_spellings_of_a_lag(lag):
    result = estimate(traces(), lag)
    assert (result.lag, result.lag_unit, result.samples) == (120, "s", 20 * 56)
    assert abs(result.bits - 1) < 3 * result.stderr


def test_a_lag_is_converted_to_the_unit_of_the_coordinate():
    data = traces()
    data["time"] = xr.Variable("time", np.arange(60) / 2, {"units": "min"})
    assert estimate(data, "120 s").lag == 2


@pytest.mark.parametrize(
    ("lag", "message"),
    [
        (2, r"a lag of 2 s apart; they are 0.5 min apart.*as in 2min"),
        (-0.01, "a lag of -0.01 s apart"),
        (45, "a lag of 45 s apart"),
        ("1h", "span 29.5 min"),
        ("0:5:1min", "with 1 to 1000 steps"),
        ("1:30", "FROM:TO:STEP"),
        ("2 nM", "lag is a time"),
    ],
)
def test_lags_that_are_refused(lag, message):
    with pytest.raises(ValueError, match=message):
        estimate(traces(), lag)


def test_frames_take_no_unit_of_time():
    data = traces("frame", lambda cell, frame: frame)
    assert "4 frames" in repr(estimate(data, "4"))
    with pytest.raises(ValueError, match=r"the times are frames.*--time-unit"):
        estimate(data, "2min")


def test_a_comma_that_could_be_a_decimal_one_warns():
    with pytest.warns(cs.CellsenseWarning, match=r"two lags, 0 and 5min; for one, write 0\.5min"):
        assert "the best of 2 from 0 to 5 min" in repr(estimate(traces(), "0,5min"))


def test_jitter_loses_no_samples():
    jitter = np.random.default_rng(2).normal(0, 0.004, 1200)
    with pytest.warns(cs.CellsenseWarning, match="joined into 60 frames"):
        data = traces(times=lambda cell, frame: frame / 2 + jitter)
    assert estimate(data, "0:5min:30s").to_dict() == estimate(traces(), "0:5min:30s").to_dict()


def test_cells_that_are_imaged_in_turn_keep_their_times():
    data = traces(times=lambda cell, frame: (frame + cell / 20) / 2)
    assert estimate(data, "2min").bits == estimate(traces(), "2min").bits
    with pytest.raises(ValueError, match=r"they are 0\.5 min apart"):
        estimate(data, 3)


def test_uneven_times_that_leave_few_pairs_warn():
    late = np.random.default_rng(2).integers(5, size=1200) / 10
    data = traces(times=lambda cell, frame: frame / 2 + late)
    with pytest.warns(cs.PrecisionWarning, match=r"only [12]\d.*% of the samples .* 2 min later"):
        estimate(data, "2min")


def test_plots_show_the_lag_in_the_files_unit():
    ax = estimate(traces(), "0:3min:1min").plot().axes[0]
    assert (ax.get_xlabel(), ax.lines[0].get_xdata().tolist()) == ("lag (min)", [0, 1, 2, 3])
    assert estimate(traces(), 120).plot().axes[0].get_title("left").endswith("at a lag of 2 min")
