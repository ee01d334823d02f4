"""Seeds, through a spreadsheet and across versions."""

import csv
import re
import shutil

import numpy as np
import pytest

import cellsense as cs
from support import DATA

STORED = DATA / "format_1"
SEEDS = [3270479205666772, 3297141929776756, 7341247075087100, 882972019231616, 4716874804997232]
QUICK = {"rtol": 0.2, "method": "tau_leap", "compute": "simulation"}

SPREADSHEETS = {
    "15 digits": lambda cell: cell[:15].ljust(len(cell), "0"),
    "15 digits in groups": lambda cell: f"{int(cell[:15].ljust(len(cell), '0')):,}",
    "scientific from 12 digits": lambda cell: f"{int(cell):.5E}" if len(cell) > 11 else cell,
    "always scientific": lambda cell: f"{int(cell):.5E}".replace(".", ","),
}


def saved_again(source, path, rounding, **other_columns):
    with source.open(newline="") as file:
        rows = list(csv.DictReader(file))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for row in rows:
            writer.writerow({**row, **other_columns, "point_seed": rounding(row["point_seed"])})
    return path


def test_seeds_that_are_drawn_have_at_most_eleven_digits(ecoli):
    result = cs.sweep(ecoli, table={"R_T": [1000] * 20}, **QUICK)
    drawn = [cs.simulate(ecoli, duration=0.01, interval=0.01).attrs["seed"], result.attrs["seed"]]
    assert max(*drawn, *result.point_seed.values) < 10**11
    assert len(set(result.point_seed.values)) == 20


@pytest.mark.parametrize(
    ("seed", "recorded"), [(1, 1), (2**62, 2**62), (np.random.SeedSequence(1), 4610079356560476)]
)
def test_a_given_seed_is_kept_whole_as_in_1_0_0(ecoli, seed, recorded):
    run, again, shortened = (
        cs.simulate(ecoli, duration=1, interval=0.5, seed=x)
        for x in (seed, recorded, recorded // 10**5)
    )
    assert run.attrs["seed"] == recorded
    assert run.identical(again)
    assert not run.equals(shortened)


@pytest.mark.parametrize("spreadsheet", SPREADSHEETS)
def test_a_new_file_keeps_its_seeds(ecoli, tmp_path, spreadsheet):
    fresh = cs.sweep(ecoli, axes={"R_T": [1000, 2000], "cv": [0.1, 0.2]}, seed=2**60, **QUICK)
    for result in (fresh, cs.load(STORED / "strains.csv")):
        cs.save(result, tmp_path / "out.csv")
        path = saved_again(tmp_path / "out.csv", tmp_path / "again.csv", SPREADSHEETS[spreadsheet])
        assert cs.load(path).identical(result)


@pytest.mark.parametrize("spreadsheet", SPREADSHEETS)
def test_the_rounded_seeds_of_1_0_0_are_restored(tmp_path, spreadsheet):
    assert cs.load(STORED / "strains.csv").point_seed.values.tolist() == SEEDS
    path = saved_again(STORED / "strains.csv", tmp_path / "a.csv", SPREADSHEETS[spreadsheet])
    with pytest.warns(cs.CellsenseWarning, match="a spreadsheet has rounded .* were restored"):
        assert cs.load(path).point_seed.values.tolist() == SEEDS


def test_seeds_that_cannot_be_restored_name_no_other_seed(tmp_path):
    rounding = SPREADSHEETS["15 digits"]
    path = saved_again(STORED / "strains.csv", tmp_path / "a.csv", rounding, f="0.49999999")
    with pytest.warns(cs.CellsenseWarning, match="4 could not be restored"):
        assert cs.load(path).point_seed.values.tolist() == [-1, -1, -1, SEEDS[3], -1]


def test_a_whole_seed_that_ends_in_zero_is_left_alone(tmp_path):
    def only_the_third(cell):
        return cell if int(cell) == SEEDS[2] else "-1"

    path = saved_again(STORED / "strains.csv", tmp_path / "a.csv", only_the_third)
    assert cs.load(path).point_seed.values.tolist() == [-1, -1, SEEDS[2], -1, -1]


def test_a_rounded_seed_is_refused_as_an_argument(run, ecoli):
    status, _, error = run("validate", "ecoli", "--seed", "3.27048E+15")
    assert (status, "spreadsheet" in error) == (2, True)
    with pytest.raises(ValueError, match=re.escape("got 3270480000000000.0")):
        cs.validate(ecoli, seed=3.27048e15)


def test_a_half_finished_checkpoint_of_1_0_0_resumes(tmp_path, ecoli):
    folder = shutil.copytree(STORED / "half_finished", tmp_path / "copy")
    result = cs.sweep(folder / "plan.toml", checkpoint=folder / "sweep.checkpoint")
    assert (result.attrs["resumed_points"], result.attrs["seed"]) == (2, 3573701865350806)
    assert result.point_seed.values[:2].tolist() == [8702644917640004, 307568781040126]
    assert result.snr_simulated.values[:2].tolist() == [2.6365678865992352, 2.8168617533252958]
    seed = result.point_seed[3].item()
    again = cs.validate(ecoli.replace(R_T=4000), rtol=0.1, method="tau_leap", seed=seed)
    assert again.snr == result.snr_simulated[3]
