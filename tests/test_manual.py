"""The manual's examples run, and it names everything that is public."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import skewflow
from scripts import list_options
from skewflow.cli.command import root as commands
from skewflow.formats import field
from skewflow.formats.registry import FORMATS, Format

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SET_UP = ("python3 ", "pip ", ".venv/")


def examples(page):
    blocks = re.findall(r"^```(sh|python|cypher)\n(.*?)^```", page.read_text(), re.S | re.M)
    return [(language, code) for language, code in blocks if not code.startswith(SET_UP)]


# The schema's queries have a test of their own, which checks each answer.
@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p) and p.stem != "schema"], ids=lambda page: page.stem
)
def test_the_examples_run(page, workspace, command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), {})
        elif language == "cypher":
            assert len(workspace.query(code))
        else:
            for line in code.replace("\\\n", " ").splitlines():
                program, *words = shlex.split(line, comments=True)
                outcome = command(*words)
                assert (program, outcome.status) == ("skewflow", 0), f"{line}\n{outcome.err}"


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text().lower(), re.M)
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_every_command_is_listed():
    page = (ROOT / "docs" / "commands.md").read_text()
    assert [name for name in commands.commands if not re.search(rf"`{name}\b", page)] == []


def test_every_public_name_exists_and_is_listed():
    page = (ROOT / "docs" / "library.md").read_text()
    methods = [name for name in vars(skewflow.Workspace) if not name.startswith("_")]
    assert all(getattr(skewflow, name) for name in skewflow.__all__)
    assert [n for n in skewflow.__all__ + methods if not re.search(rf"[`.]{n}\b", page)] == []


def test_the_page_of_options_is_up_to_date():
    assert list_options.PAGE.read_text() == list_options.page(), "python -m scripts.list_options"


def test_the_recipe_for_a_format_works(tmp_path, monkeypatch):
    [(_, reader)] = examples(ROOT / "docs" / "extending.md")
    (tmp_path / "links.py").write_text(reader)
    monkeypatch.setattr(field, "__path__", [*field.__path__, str(tmp_path)])
    monkeypatch.setitem(FORMATS, "links", Format("Links", "field.links", (".links",)))
    (tmp_path / "n.links").write_text("a -- v 5\nv -- b 2.5\n")
    assert skewflow.solve(tmp_path / "n.links", ["a", "b"]).value == 2.5
    with pytest.raises(skewflow.InputError, match="`sheet` does not apply"):
        skewflow.read_network(tmp_path / "n.links", sheet="x")
