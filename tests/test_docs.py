"""The examples in the README, the docs and the docstrings run, and print what they claim."""

import dataclasses
import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest

import cellsense as cs
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(cs.__path__, "cellsense.")]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, run, tmp_path):
    """`pycon` blocks are doctests. In `console` blocks, the lines shown must be in the output."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failures = []
    doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples, out=failures.append)
    assert not failures, "\n".join(failures)

    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        status, output, error = run(*shlex.split(command)[1:])
        assert status == 0, error
        assert set(shown) - {"..."} <= set(output.splitlines()), output

    for text in blocks(page, "toml"):
        (tmp_path / "block.toml").write_text(text)
        assert (
            cs.sweep("block.toml", compute="theory") if "[axes]" in text else cs.load("block.toml")
        )


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text("utf-8")
    for name, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    for name in re.findall(r"(?<![\w/])(?:bench|examples|tests)/[\w/]+\.\w+", text):
        assert (ROOT / name).exists(), name


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    for page in others:
        assert f"]({page.relative_to(ROOT).as_posix()}) |" in readme.read_text("utf-8")


def test_docstrings():
    results = [
        doctest.testmod(importlib.import_module(name)) for name in MODULES if "__" not in name
    ]
    # testmod passes over a class that names another module as its home.
    public = {name: getattr(cs, name) for name in cs.__all__}
    for name in filter(lambda name: isinstance(public[name], type), public):
        found = doctest.DocTestFinder().find(public[name], module=False, globs=public)
        results += [doctest.DocTestRunner().run(test) for test in found]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in (cs, cs.presets, cs.motifs, cs.limits, cs.chemotaxis):
        for name in module.__all__:
            assert getattr(module, name) is not None
            assert re.search(rf"[`.]{name}\b", reference), name
            if dataclasses.is_dataclass(kind := getattr(module, name)):
                members = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
                missing = [
                    x for x in members if x[0] != "_" and not re.search(rf"\b{x}\b", reference)
                ]
                assert not missing, name
    public = [name for name in MODULES if "._" not in name]
    assert public == [f"cellsense.{x}" for x in ("chemotaxis", "limits", "motifs", "presets")]
