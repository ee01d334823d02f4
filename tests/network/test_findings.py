"""What a network's summary and picture say."""

import io

import pytest

import cellsense as cs
from support import close

FLAGS = ("saturated", "adapts", "barely responds", "too low", "too large", "no signal")


def words(result):
    return " ".join(repr(result).split())


def flags(result):
    title = " ".join(result.plot().axes[0].get_title("left").split())
    found = [flag for flag in FLAGS if flag in words(result)]
    assert found == [flag for flag in FLAGS if flag in title]
    return found


def reporter(law, **others):
    reactions = {"make": ("=> P", law), "lose": ("P =>", "10 * P")}
    sensing = {"signal": cs.Signal(), "input": "L", "readout": "P"}
    return cs.Network(reactions, values={"P": 0}, **sensing | others)


@pytest.mark.parametrize(
    ("changes", "limiting", "text"),
    [
        ({}, ("activate", "deactivate"), "activate (61.1% of the error): too few events"),
        ({"R_T": 30, "X_T": 1e6}, ("bind",), "the noise of bind"),
        ({"X_T": 1e6}, ("signal",), "the readout lags behind"),
    ],
)
def test_it_names_what_limits_the_papers_system(ecoli, changes, limiting, text):
    result = cs.analyze(ecoli.replace(**changes).to_network())
    assert result.limiting in limiting
    assert text in words(result)
    assert flags(result) == []


def test_saturation_is_told_from_a_background():
    saturated = cs.analyze(reporter("1e4 * L / (L + 0.01)"))
    assert saturated.saturated
    assert saturated.elasticity == close(1 / 101, 1e-9)
    assert flags(saturated) == ["saturated"]
    assert flags(cs.analyze(saturated.network.replace(mean=0.01))) == []
    assert flags(cs.analyze(reporter("1e4 + 100 * L"))) == ["barely responds"]


def test_adaptation_is_not_saturation():
    reactions = {
        "make": ("=> P", "1e8 * L / M"),
        "lose": ("P =>", "100 * P"),
        "remember": ("=> M", "100 * L"),
        "forget": ("M =>", "0.1 * M"),
    }
    network = reporter("L").replace(reactions=reactions, values={"M": 1})
    assert flags(cs.analyze(network)) == ["adapts"]


def test_an_input_that_does_not_reach_the_readout():
    result = cs.analyze(reporter("1e4", rules={"unused": "L"}))
    assert (result.snr, result.gain, result.saturated) == (0, 0, False)
    assert "the input has no effect on the readout" in words(result)
    assert flags(result) == []


def test_an_input_that_follows_no_signal_is_flagged():
    reactions = {"come": ("=> L", "1e3"), "go": ("L =>", "L"), **reporter("1e4 * L").reactions}
    network = cs.Network(reactions, values={"L": 0, "P": 0}, input="L", readout="P")
    assert flags(cs.analyze(network)) == ["no signal"]


def test_low_counts_are_flagged(ecoli):
    result = cs.analyze(ecoli.replace(R_T=12, p=0.75).to_network())
    assert result.low_counts == ("R", "RL")
    assert flags(result) == ["too low"]
    assert "under 10 molecules of R, RL; check the result with validate" in words(result)


@pytest.mark.parametrize(
    ("sensing", "reason"),
    [
        ({}, "no input; the candidates are .*k.*no readout; the candidates are P"),
        ({"input": "k", "signal": cs.Signal(mean=400)}, "no readout; the candidates are P"),
        ({"input": "k", "readout": "P"}, "the input k does not vary; give it a signal"),
    ],
)
def test_without_an_snr_it_says_what_is_missing(sensing, reason):
    reactions = {"make": ("=> P", "k"), "lose": ("P =>", "P")}
    result = cs.analyze(cs.Network(reactions, values={"P": 0, "k": 400}, **sensing))
    for name in ("snr", "bits", "noise", "limiting", "gain", "saturated"):
        with pytest.raises(ValueError, match=reason):
            getattr(result, name)
        assert result.to_dict()[name] is None
    assert "P mean 400" in words(result)
    assert "There is no SNR" in words(result)
    assert result.plot().axes[0].lines[0].get_xdata().tolist() == close([400], 1e-12)


def test_the_picture_has_every_share_and_keeps_names_as_text():
    reactions = {f"make{i}": ("=> P", f"{100 * i} * L") for i in range(1, 30)}
    name = r"$\oops$ <b>"
    network = reporter("L").replace(
        reactions={**reactions, "lose": ("P =>", "10 * P")}, names={"lose": name}
    )
    result = cs.analyze(network)
    figure = cs.plot(result)
    figure.savefig(io.BytesIO(), format="png")
    (ax,) = figure.axes
    bars = {
        x.get_text(): bar.get_width()
        for x, bar in zip(ax.get_yticklabels(), ax.patches, strict=True)
    }
    assert bars[f"lose ({name})"] == close(100 * result.shares["lose"], 1e-12)
    assert list(bars)[-1] == "23 others"
    assert sum(bars.values()) == close(100, 1e-12)
    assert "<b>" not in result._repr_html_()


def test_a_total_has_whole_weights_where_rounding_would_blur_them():
    reactions = {
        f"bind{i}": (f"{a} A + {b} B <=> C{i}", f"1e-{2 * (a + b)} * A^{a} * B^{b}", f"C{i}")
        for i, (a, b) in enumerate([(1, 3), (3, 1), (1, 1), (3, 7)])
    }
    network = cs.Network(reactions, values={"A": 400, "B": 300, **{f"C{i}": 0 for i in range(4)}})
    assert [dict(total.weights) for total in cs.analyze(network).conserved] == [
        {"A": 1, "C0": 1, "C1": 3, "C2": 1, "C3": 3},
        {"B": 1, "C0": 3, "C1": 1, "C2": 1, "C3": 7},
    ]


def test_the_diagnosis_answers_another_question_than_the_analysis():
    network = cs.motifs.cascade()
    assert "limited by" in words(cs.analyze(network))
    diagnosis = cs.diagnose(network)
    assert f"best molecule to add {diagnosis.limiting}" in words(diagnosis)
    assert "limited by" not in words(diagnosis)


def test_the_legend_of_a_validation_is_clear_of_its_error_bars():
    check = cs.validate(reporter("1e3 * L"), rtol=0.1, seed=1, threads=1)
    check.response["spread"][:] = 1e3
    figure = check.plot()
    figure.draw_without_rendering()
    ax = figure.axes[0]
    bottom = ax.get_legend().get_window_extent().transformed(ax.transData.inverted()).y0
    assert bottom > max(check.response["mean"] + 1e3)
