"""What keeps the manual in step with the product, and its pages with each other."""

import re
from collections import Counter

import pytest

import mtlength
from mtlength.config.messages import key_paths
from mtlength.storage.catalogue import TABLES
from mtlength_lab.reading.data_section import TABLE_KINDS
from mtlength_lab.tables.catalogue import LAB_TABLES
from mtlength_neurite.catalogue import NEURITE_TABLES
from studies import BIN, ROOT, run

DOCS = ROOT / "docs"
MANUAL = sorted(DOCS.rglob("*.md"))


def prose_of(page):
    """Without its blocks of code, in which a comment would pass for a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def links_of(page):
    """The file and the anchor, which may be empty, of each link within the repository."""
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    """As GitHub makes them from headings, with a number on each repeat."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    names = Counter(re.sub(r"[^\w\- ]", "", x.lower()).replace(" ", "-") for x in headings)
    return {f"{name}-{n}" if n else name for name, count in names.items() for n in range(count)}


def test_the_rule_graph_in_the_docs_is_the_workflows():
    printed = run(BIN / "snakemake", "--rulegraph", "mermaid-js", cwd=ROOT).stdout
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", printed))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", printed)}
    drawn = re.findall(r"(\w+) --> (.*)", (DOCS / "development/workflow.md").read_text())
    assert {(a, b) for a, others in drawn for b in others.split(" & ")} == {
        edge for edge in edges if edge[1] != "all"
    }


def test_the_docs_name_every_key_and_table():
    config, tables = ((DOCS / f"reference/{page}.md").read_text() for page in ("config", "tables"))
    for key in key_paths(mtlength.Config, TABLE_KINDS):
        name = key.rpartition(".")[2]
        assert key.startswith("data.") or re.search(rf"[`.]{name}[`.]", config), key
    for name in TABLES | LAB_TABLES | NEURITE_TABLES:
        assert f"`{name}`" in tables


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", ROOT / "results/README.md", *MANUAL],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_links_in_the_docs_lead_somewhere(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_contents_list_every_page():
    contents = DOCS / "README.md"
    assert set(MANUAL) - {contents} <= {target for target, _ in links_of(contents)}
